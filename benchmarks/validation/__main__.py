"""Print the figures of docs/validation.md: python -m benchmarks.validation [topic ...]"""

import argparse
import importlib
import pkgutil
from pathlib import Path

from benchmarks.validation.common import DATA

_HERE = Path(__file__).resolve().parent
TOPICS = [
    module.name for module in pkgutil.iter_modules([str(_HERE)]) if module.name not in ("__main__", "common")
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="topic", help=f"{', '.join(TOPICS)} (default: all)")
    parser.add_argument(
        "--data",
        type=Path,
        default=DATA,
        help="the folder of databases (default: ECG_TEST_DATA, else ../shared/data)",
    )
    arguments = parser.parse_args()
    if unknown := [topic for topic in arguments.topics if topic not in TOPICS]:
        parser.error(f"There is no topic {unknown[0]!r}. Choose from {', '.join(TOPICS)}.")
    if not arguments.data.is_dir():
        parser.error(f"No databases at {arguments.data}. Give their folder with --data.")
    for topic in arguments.topics or TOPICS:
        print(f"## {topic}\n", flush=True)
        importlib.import_module(f"benchmarks.validation.{topic}").main(arguments.data.resolve())


if __name__ == "__main__":
    main()
