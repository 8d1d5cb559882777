"""Install what is needed and run the quick tests, or with --slow the rest. Other arguments go to pytest."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare("dev")
    chosen = "slow" if "--slow" in sys.argv else "not slow"
    for_pytest = [argument for argument in sys.argv[1:] if argument != "--slow"]
    sys.exit(environment.run("pytest", "-q", "-n", "auto", "-m", chosen, *for_pytest))
