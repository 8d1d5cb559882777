"""Install what is needed and convert the bundled sample catalogue."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare()
    arguments = ["convert", "fixtures/libri.mst", "-o", "sample.mrc", "--report", "sample.html", "--force"]
    sys.exit(environment.run("isis2marc", *arguments, *sys.argv[1:]))
