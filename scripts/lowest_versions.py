"""Print the lower bounds of pyproject.toml as exact requirements, for `make test-lowest`."""

import tomllib
from pathlib import Path


def main() -> None:
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
        if ">=" not in requirement:
            raise SystemExit(f"Give {requirement} a lower bound in pyproject.toml.")
        print(requirement.replace(">=", "=="))


if __name__ == "__main__":
    main()
