"""Imena builds one authority file of persons from many libraries' catalogues."""

__version__ = "0.1.0"
