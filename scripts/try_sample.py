"""Install what is needed and convert the bundled sample catalogue."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare()
    arguments = [
        "convert",
        "fixtures/bibun.mst",
        "-o",
        "sample.mrc",
        "--branch",
        "CENTRAL",
        "--report",
        "sample.html",
        "--force",
    ]
    sys.exit(environment.run("isis2marc", *arguments, *sys.argv[1:]))
