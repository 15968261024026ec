"""What all the engines share: the question, exact laws, runs, verdicts and witnesses."""
