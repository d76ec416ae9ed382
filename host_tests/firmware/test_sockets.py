from host_tests.micropython.check_sockets import *  # noqa: F403
