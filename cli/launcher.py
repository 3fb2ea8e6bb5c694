"""The installed command. It imports nothing before it is ready for Ctrl-C."""


def main() -> int:
    try:
        from plint.cli.main import main as run

        return run()
    except KeyboardInterrupt:
        return 130
    finally:
        import signal

        # All that is left is Python's own shutdown, where Ctrl-C would print a traceback.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
