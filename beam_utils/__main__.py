from beam_utils.cli import main

main(prog_name="beam-book")
