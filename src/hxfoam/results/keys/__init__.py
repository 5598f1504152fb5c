"""The declaration of every key of every result, from which docs/reference.md is generated.

A key is `Annotated` with its type, then its unit if it has one, then its meaning. A key that occurs in several records
is declared in `shared`.
"""
