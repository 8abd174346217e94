"""The compiler of typed models: text -> formulas -> a checked graph -> machine code.

Only `emit` and `program` load numba or LLVM. Nothing that a user typed reaches either as text.
"""
