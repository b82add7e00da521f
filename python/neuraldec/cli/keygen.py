import argparse

from neuraldec.feedback import make_keys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", help="made if need be; keys in it are never replaced")


def run(arguments: argparse.Namespace) -> None:
    make_keys(arguments.folder)
    print(f"Wrote the keys to {arguments.folder}. Give each host its two files, and keys=FOLDER:")
    print("  the encoder's host: encoder.key_secret and decoder.key")
    print("  the decoder's host: decoder.key_secret and encoder.key")
