"""Fault trees in the Open-PSA Model Exchange Format.

Start with `model`, which reads one, and `writer`.
"""
