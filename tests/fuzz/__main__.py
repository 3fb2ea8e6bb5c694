"""Fuzzes for a number of CPU-seconds, and saves one small input for each place that fails or hangs."""

import argparse
import itertools
import os
import random
import signal
import time
import traceback
from pathlib import Path

HANG_SECONDS = 10


class Hang(BaseException):
    pass


def hang(*_):
    raise Hang


def failure(target, text):
    """The kind of failure and where it arose, or None."""
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    try:
        target(text)
    except Hang:
        return "hang"
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return None


def shrunk(target, text, kind):
    size = len(text) // 2 if kind != "hang" else 0
    while size:
        start = 0
        while start < len(text):
            shorter = text[:start] + text[start + size :]
            text, start = (shorter, start) if failure(target, shorter) == kind else (text, start + size)
        size //= 2
    return text


class Run:
    def __init__(self, folder):
        self.folder, self.inputs, self.kinds = folder, 0, set()

    def attempt(self, target, text):
        self.inputs += 1
        kind = failure(target, text)
        if kind and (name := f"{target.__name__}-{kind}") not in self.kinds:
            self.kinds.add(name)
            text = shrunk(target, text, kind)
            (self.folder / f"{name}.txt").write_bytes(text.encode())
            print(f"{name}: {text[:300]!r}", flush=True)

    def finish(self):
        print(f"{self.inputs} inputs, {time.process_time():.0f} CPU-seconds, {len(self.kinds)} failures", flush=True)
        os._exit(bool(self.kinds))  # libFuzzer takes any other way out for a crash.


def main():
    parser = argparse.ArgumentParser(prog="scripts/fuzz", description=__doc__)
    parser.add_argument("folders", nargs="*", help="more programs to start from, such as SWI-Prolog's library")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=random.randrange(1 << 30))
    parser.add_argument("--only", nargs="+", metavar="TARGET")
    parser.add_argument(
        "--guided", action="store_true", help="let atheris follow coverage, instead of mutating blindly"
    )
    parser.add_argument("--output", type=Path, default=Path("build/fuzz"))
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGVTALRM, hang)
    if options.guided:
        import atheris

        # It stays in force, for the modules that plint imports late.
        atheris.instrument_imports(include=["plint", "pcpp"], enable_loader_override=False).__enter__()
    from fuzz import catalogue, mutation

    streams = []
    for name in options.only or catalogue.TARGETS:
        texts, fragments = catalogue.material(name, options.folders)
        mutants = mutation.mutants(texts, fragments, f"{options.seed} {name}")
        streams.append((catalogue.TARGETS[name], fragments, mutants))
    run = Run(options.output)
    if options.guided:
        guide(run, streams, options)
    for target, _, texts in itertools.cycle(streams):
        run.attempt(target, next(texts))
        if time.process_time() > options.seconds:
            run.finish()


def guide(run, streams, options):
    """The first byte of an input chooses the target."""
    import atheris

    from fuzz.mutation import mutated

    def attempt(data):
        if data:
            run.attempt(streams[data[0] % len(streams)][0], data[1:].decode("utf-8", "ignore"))
        if time.process_time() > options.seconds:
            run.finish()

    def mutate(data, longest, seed):
        choose = random.Random(seed)
        if not data or choose.random() < 0.05:
            number = choose.randrange(len(streams))
            return (bytes([number]) + next(streams[number][2]).encode())[:longest]
        if choose.random() < 0.4:
            return atheris.Mutate(data, longest)
        text = mutated(data[1:].decode("utf-8", "ignore"), streams[data[0] % len(streams)][1], choose)
        return (data[:1] + text.encode())[:longest]

    corpus = options.output / "corpus"
    corpus.mkdir(exist_ok=True)
    flags = [f"-seed={options.seed}", "-max_len=600", "-verbosity=0", f"-artifact_prefix={options.output}/"]
    atheris.Setup(["fuzz", *flags, str(corpus)], attempt, custom_mutator=mutate)
    atheris.Fuzz()


main()
