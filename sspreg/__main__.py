import sys

if __name__ == "__main__":
    # `python -m` puts the working folder on the import path, and that may be the stored run.
    if not sys.flags.safe_path and any(word.partition("=")[0] == "--from" for word in sys.argv):
        del sys.path[0]

    from sspreg.cli.main import main

    sys.exit(main())
