"""The commands, in folders by subject.

`hyperstore.cli.registry` lists them all. Start with `graphs.storage`.
"""
