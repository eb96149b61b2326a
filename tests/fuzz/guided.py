"""Coverage-guided fuzzing of one target: `python -m tests.fuzz.guided TARGET SECONDS`.

The corpus, and any input that crashes or hangs, are kept under build/fuzz/TARGET.
"""

import sys
from importlib import import_module
from pathlib import Path

import atheris

HANG_S = 10
# The codec has targets of its own. To trace it in the others would only slow them.
CODEC = [f"gateway.fix.protocol.{name}" for name in ("dictionary", "parser", "plain", "validation", "values", "wire")]


def main(name: str, seconds: str) -> None:
    with atheris.instrument_imports(include=["gateway"], exclude=[] if name in ("codec", "wire") else CODEC):
        target = import_module(f"tests.fuzz.targets.{name}")
    folder = Path("build/fuzz") / name
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    options = [f"-max_total_time={seconds}", f"-timeout={HANG_S}", f"-artifact_prefix={folder}/", "-max_len=4096"]
    atheris.Setup([sys.argv[0], *options, "-verbosity=0", "-print_final_stats=1", str(corpus)], target.check)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
