"""The srgm-explore command."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from .publishing import PublishingError


def _book(args: argparse.Namespace) -> int:
    from .publishing.serve import make_server
    from .publishing.site import build

    build(args.out)
    print(f"The book is in {args.out / 'index.html'}", flush=True)
    if not args.no_serve:
        with make_server(args.out, args.port) as server, suppress(KeyboardInterrupt):
            print(f"Read it at http://127.0.0.1:{server.server_port}/ (Ctrl+C stops)", flush=True)
            server.serve_forever()
    return 0


def _lab(args: argparse.Namespace) -> int:
    from .publishing.lab import copy_chapters, open_lab

    copy_chapters(args.dir)
    arguments = ["--no-browser"] if args.no_browser else []
    return open_lab(args.dir, arguments + ([] if args.port is None else [f"--port={args.port}"]))


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port number from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="srgm-explore", description="An executable book on software reliability growth models."
    )
    parser.add_argument("--version", action="version", version=version("srgm-explore"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    book = commands.add_parser("book", help="build the site and serve it on this machine")
    book.add_argument(
        "--out", type=Path, default=Path("_site"), metavar="DIR", help="default: %(default)s"
    )
    book.add_argument("--no-serve", action="store_true", help="stop after building")
    book.add_argument("--port", type=_port, help="default: 8000, or a free port if that is busy")
    book.set_defaults(run=_book)

    lab = commands.add_parser("lab", help="copy the chapters to a folder and open JupyterLab")
    lab.add_argument(
        "dir",
        nargs="?",
        type=Path,
        default=Path("srgm-chapters"),
        metavar="DIR",
        help="default: %(default)s. Files that are there are never overwritten",
    )
    lab.add_argument("--no-browser", action="store_true", help="print the address, open nothing")
    lab.add_argument("--port", type=_port, help="default: JupyterLab's choice")
    lab.set_defaults(run=_lab)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        return int(args.run(args))
    except (PublishingError, OSError) as error:
        print(f"srgm-explore: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
