"""Partition-and-Code from N servers, at the rate of Kadhe and others (arXiv:1709.00112)."""

from pirimpl.partition_and_code import partition_and_code
from pirimpl.servers import spread

partition_and_code_servers = spread(partition_and_code)
