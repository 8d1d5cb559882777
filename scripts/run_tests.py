"""Install what is needed and run the tests. Any arguments go to pytest."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare("dev")
    sys.exit(environment.run("pytest", *(sys.argv[1:] or ["-q", "-n", "auto"])))
