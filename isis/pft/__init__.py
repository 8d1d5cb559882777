"""The formatting language: lexer, parser, tree and compiler. It works on bytes, as the original does."""
