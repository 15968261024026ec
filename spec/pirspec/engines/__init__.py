"""Ways to decide the predicates. Each decides soundly or hands the case down."""
