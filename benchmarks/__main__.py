import os
import platform
import sys
from importlib import import_module

NAMES = ("speed", "scale", "checking", "verdicts", "instrument", "separately", "controls", "paper", "trends")

if __name__ == "__main__":
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}"
    )
    for name in sys.argv[1:] or NAMES:
        if name not in NAMES:
            sys.exit(f"There is no benchmark '{name}'. Choose from {', '.join(NAMES)}.")
        print(f"\n== {name}")
        import_module(f"benchmarks.{name}").main()
