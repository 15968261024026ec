"""MPC from N servers, at the rate of Kazemi and others (arXiv:1906.09259)."""

from pirimpl.mpc import mpc
from pirimpl.servers import spread

mpc_servers = spread(mpc)
