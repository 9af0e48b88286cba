"""Parse with the Charniak parser and rerank with hoforest, in one process and with no files.

    pip install six bllipparser
    python charniak.py PARSER_FOLDER [--model m.hfm] < sentences > trees

The input has one tokenised sentence a line. The model is one trained on that parser's lists:

    hoforest train train.charniak --gold train.gold -o m.hfm
"""

import argparse
import sys

from bllipparser import RerankingParser

from hoforest import Decoder, Forest, Model


def main() -> None:
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    options.add_argument("parser", metavar="PARSER_FOLDER", help="a Charniak parser's model")
    options.add_argument("--model", help="default: the consensus of each list")
    args = options.parse_args()

    decoder = Decoder(Model.load(args.model) if args.model else None)
    parser = RerankingParser()
    parser.load_parser_model(args.parser, nbest=50)
    for line in sys.stdin.buffer:
        words = [word.decode() for word in line.split()]  # at ASCII white space only
        try:
            parses = parser.parse(words, rerank=False) if words else []
        except ValueError as error:  # the sentence is too long; its line becomes (())
            print(error, file=sys.stderr)
            parses = []
        forest = Forest.from_nbest([(str(p.ptb_parse), p.parser_score) for p in parses])
        print(decoder.decode(forest))


if __name__ == "__main__":
    main()
