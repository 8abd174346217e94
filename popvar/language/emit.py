"""From the graph to machine code that works on all SIMD lanes at once.

The text that LLVM gets holds only row numbers and the bits of constants, and none of the user's.
"""

import ctypes
import struct
from collections.abc import Container, Mapping, Sequence
from functools import cache
from itertools import count

from popvar.language.graph import DRAWS, ZERO, Expr, rewrite, symbol, through_rows, walk
from popvar.numerics.simd.assembler import ENTRY, assemble
from popvar.numerics.simd.functions import address_of
from popvar.numerics.simd.lanes import WIDTH

SEED = (symbol("seed, high half"), symbol("seed, low half"))
"""Random draws read these columns. No name of a user's has a space."""

LANES, MASK = f"<{WIDTH} x double>", f"<{WIDTH} x i1>"
_FIRST_LANE = f"<{WIDTH} x i32> zeroinitializer"
_INSTRUCTIONS = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_COMPARISONS = {"lt": "olt", "le": "ole", "eq": "oeq"}
_INTRINSICS = {"abs": "fabs", "floor": "floor", "sqrt": "sqrt"}
_DECLARATIONS = [
    *(f"declare {LANES} @llvm.{name}.v{WIDTH}f64({LANES})" for name in _INTRINSICS.values()),
    "declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)",
    "declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)",
    "declare ptr @llvm.ptrmask.p0.i64(ptr, i64)",
]
_MOST_MULTIPLIED = 32
_MOST_ZEROS_STORED = 32
_MOST_UNROLLED = 24
_DOTS = {LANES: "own", "double": "shared"}
_ROW_BYTES = 8 * WIDTH
_PIECE = 200
"""Nodes in one function. LLVM's time grows faster than a function's length."""
_MOST_OPTIMISED = 25
"""More pieces than this are compiled in half the time, and run about a fifth slower."""
_MOST_ON_STACK = 64
"""Scratch rows. More come from the heap, since a thread's stack may be small."""
_ALLOCATE, _FREE = (
    f"inttoptr (i64 {ctypes.cast(routine, ctypes.c_void_p).value} to ptr)"
    for routine in (ctypes.pythonapi.PyMem_RawMalloc, ctypes.pythonapi.PyMem_RawFree)
)


@cache
def compile_rows(
    roots: tuple[Expr, ...],
    variables: tuple[str, ...],
    columns: tuple[Expr | None, ...],
    tables: tuple[str, ...],
) -> int:
    """The address of a function like a right-hand side, which writes a row for each root.

    It reads `variables` from the state, takes any node among `columns` from the cell's parameters
    in place of computing it, and finds `tables` in the shared numbers.
    """
    sources = {node: ("%values", row) for row, node in enumerate(columns) if node}
    sources |= {symbol(name): ("%state", row) for row, name in enumerate(variables)}
    if tables:
        roots = rewrite(
            roots, lambda x: through_rows(x, *x.args) if x.op == "table" and x not in sources else x
        )
    rows: dict[Expr, list[int]] = {}
    for row, root in enumerate(roots):
        rows.setdefault(root, []).append(row)
    entry = []
    if len(rows.get(ZERO, ())) > _MOST_ZEROS_STORED:
        del rows[ZERO]
        size = _ROW_BYTES * len(roots)
        entry.append(f"call void @llvm.memset.p0.i64(ptr %out, i8 0, i64 {size}, i1 false)")

    nodes = [node for node in walk(rows, sources) if node.args]
    nodes += [root for root in rows if not root.args or root in sources]
    pieces = [nodes[first : first + _PIECE] for first in range(0, len(nodes), _PIECE)]
    kept, scratch_rows = _scratch_rows(pieces, sources)
    for node in (node for node in nodes if node.op == "vector"):
        kept[node], scratch_rows = scratch_rows, scratch_rows + len(node.args)
    bodies = []
    for piece in pieces:
        body = _Body(sources, tables)
        for node in piece:
            if node.op == "vector":
                for row, arg in enumerate(node.args, kept[node]):
                    body.store(body.value(arg), "%scratch", row)
                sources[node] = ("%scratch", kept[node])
                continue
            value = body.value(node)
            for row in rows.get(node, ()):
                body.store(value, "%out", row)
            if node in kept:
                body.store(value, "%scratch", kept[node])
                sources[node] = ("%scratch", kept[node])
        bodies.append(body.lines)
    return assemble(_module(entry, bodies, scratch_rows))


def compile_matrix(product: int, rows: int, size: int) -> int:
    """The address of a function that writes a Jacobian, row after row.

    `product` multiplies that by a direction, which it reads from `size` rows after the state.
    """
    arguments = "i64 %size, ptr %shared, ptr %values"
    declarations, allocation = map(
        "\n".join, (_DECLARATIONS, _allocated("%point", 2 * size + rows))
    )
    return assemble(f"""
        {declarations}
        define void {ENTRY}({arguments}, ptr %state, ptr noalias %out) nounwind alignstack(64) {{
        start:
          {allocation}
          %direction = getelementptr {LANES}, ptr %point, i64 {size}
          %column = getelementptr {LANES}, ptr %direction, i64 {size}
          call void @llvm.memcpy.p0.p0.i64(ptr %point, ptr %state, i64 {_ROW_BYTES * size}, i1 0)
          call void @llvm.memset.p0.i64(ptr %direction, i8 0, i64 {_ROW_BYTES * size}, i1 0)
          br label %multiply
        multiply:
          %j = phi i64 [0, %start], [%next_j, %advance]
          %unit = getelementptr {LANES}, ptr %direction, i64 %j
          store {LANES} {number(1)}, ptr %unit, align 8
          call void inttoptr (i64 {product} to ptr)({arguments}, ptr %point, ptr %column)
          store {LANES} {number(0)}, ptr %unit, align 8
          br label %copy
        copy:
          %i = phi i64 [0, %multiply], [%next_i, %copy]
          %from = getelementptr {LANES}, ptr %column, i64 %i
          %to = getelementptr [{size} x {LANES}], ptr %out, i64 %i, i64 %j
          %entry = load {LANES}, ptr %from, align 8
          store {LANES} %entry, ptr %to, align 8
          %next_i = add i64 %i, 1
          %has_rows = icmp ult i64 %next_i, {rows}
          br i1 %has_rows, label %copy, label %advance
        advance:
          %next_j = add i64 %j, 1
          %has_columns = icmp ult i64 %next_j, {size}
          br i1 %has_columns, label %multiply, label %done
        done:
          call void {_FREE}(ptr %point.whole)
          ret void
        }}""")


def _scratch_rows(
    pieces: list[list[Expr]], sources: Container[Expr]
) -> tuple[dict[Expr, int], int]:
    """A row for each node that a later piece needs, and the number of rows. They are reused."""
    last_use = {
        arg: index for index, piece in enumerate(pieces) for node in piece for arg in node.args
    }
    kept: dict[Expr, int] = {}
    released: list[list[int]] = [[] for _ in pieces]
    free: list[int] = []
    fresh = count()
    for index, piece in enumerate(pieces):
        for node in piece:
            if node.args and node not in sources and last_use.get(node, 0) > index:
                kept[node] = free.pop() if free else next(fresh)
                released[last_use[node]].append(kept[node])
        free += released[index]
    return kept, next(fresh)


def _module(entry: list[str], bodies: list[list[str]], scratch_rows: int) -> str:
    def function(head: str, lines: list[str], attributes: str = "") -> list[str]:
        return [f"define {head} nounwind alignstack(64) {attributes} {{", *lines, "ret void", "}"]

    pointers = "ptr %shared, ptr %values, ptr %state, ptr noalias %out"
    has_loops = any("@dot." in line for lines in bodies for line in lines)
    functions = [_dot_loop(kind) for kind in _DOTS if has_loops]
    if len(bodies) == 1 and not scratch_rows:
        entry = entry + bodies[0]
    else:
        is_small = scratch_rows <= _MOST_ON_STACK
        on_stack = [f"%scratch = alloca {LANES}, i32 {scratch_rows + 1}, align 64"]
        entry = [*(on_stack if is_small else _allocated("%scratch", scratch_rows)), *entry]
        for index, lines in enumerate(bodies):
            piece = f"void @piece{index}({pointers}, ptr noalias %scratch)"
            functions += function(
                f"internal {piece}", lines, "noinline optnone" * (len(bodies) > _MOST_OPTIMISED)
            )
            entry.append(f"call {piece}")
        entry += [] if is_small else [f"call void {_FREE}(ptr %scratch.whole)"]
    return "\n".join(
        [*_DECLARATIONS, *functions, *function(f"void {ENTRY}(i64 %size, {pointers})", entry)]
    )


def _allocated(name: str, rows: int) -> list[str]:
    """Rows that do not straddle cache lines. `name.whole` is to be freed."""
    return [
        f"{name}.whole = call ptr {_ALLOCATE}(i64 {_ROW_BYTES * rows + 64})",
        f"{name}.inside = getelementptr i8, ptr {name}.whole, i64 63",
        f"{name} = call ptr @llvm.ptrmask.p0.i64(ptr {name}.inside, i64 -64)",
    ]


def _multiply_add(name: str, total: str, factor: str, other: str, kind: str, k: str) -> list[str]:
    """The last line gives `name`: the total plus the factor times the entry k of `other`."""
    loads = [
        f"{name}.q = getelementptr {kind}, ptr {other}, i64 {k}",
        f"{name}.{'b' if kind == LANES else 'x'} = load {kind}, ptr {name}.q, align 8",
    ]
    spread = [
        f"{name}.y = insertelement {LANES} poison, double {name}.x, i64 0",
        f"{name}.b = shufflevector {LANES} {name}.y, {LANES} poison, {_FIRST_LANE}",
    ]
    return [
        *loads,
        *(spread if kind != LANES else ()),
        f"{name}.c = fmul contract {LANES} {factor}, {name}.b",
        f"{name} = fadd contract {LANES} {total}, {name}.c",
    ]


def _dot_loop(kind: str) -> str:
    step = "\n".join(_multiply_add("%new", "%sum", "%factor", "%other", kind, "%k"))
    return f"""
        define internal void @dot.{_DOTS[kind]}(ptr %one, ptr %other, i64 %length, ptr %result) {{
        start:
          br label %loop
        loop:
          %k = phi i64 [0, %start], [%next, %loop]
          %sum = phi {LANES} [zeroinitializer, %start], [%new, %loop]
          %row = getelementptr {LANES}, ptr %one, i64 %k
          %factor = load {LANES}, ptr %row, align 8
          {step}
          %next = add i64 %k, 1
          %has_more = icmp ult i64 %next, %length
          br i1 %has_more, label %loop, label %done
        done:
          store {LANES} %new, ptr %result, align 8
          ret void
        }}"""


def number(value: float) -> str:
    return f"splat (double 0x{struct.pack('>d', value).hex()})"


class _Body:
    """The instructions of one function."""

    def __init__(self, sources: Mapping[Expr, tuple[str, int]], tables: Sequence[str]) -> None:
        self.sources = sources
        """The nodes that are read from memory: a pointer and a row."""
        self.tables = tables
        self.lines = [f"%arguments = alloca {LANES}, i32 6, align 64"]
        self.registers: dict[Expr, str] = {}

    def add(self, instruction: str) -> str:
        register = f"%r{len(self.lines)}"
        self.lines.append(f"{register} = {instruction}")
        return register

    def load(self, pointer: str, row: int) -> str:
        place = self.add(f"getelementptr {LANES}, ptr {pointer}, i64 {row}")
        return self.add(f"load {LANES}, ptr {place}, align 8")

    def store(self, value: str, pointer: str, row: int) -> None:
        place = self.add(f"getelementptr {LANES}, ptr {pointer}, i64 {row}")
        self.lines.append(f"store {LANES} {value}, ptr {place}, align 8")

    def arithmetic(self, op: str, a: str, b: str) -> str:
        return self.add(f"{_INSTRUCTIONS[op]} contract {LANES} {a}, {b}")

    def value(self, node: Expr) -> str:
        """Its arguments are leaves, or in memory, or computed already."""
        if node not in self.registers:
            if node in self.sources:
                self.registers[node] = self.load(*self.sources[node])
            elif node.op == "dot":
                self.registers[node] = self._dot(node)
            else:
                self.registers[node] = self._compute(node, *map(self.value, node.args))
        return self.registers[node]

    def _dot(self, node: Expr) -> str:
        """A matrix that all runs share is among the tables, and takes far less of the cache."""
        (vector, matrix), (first, place, length) = node.args, node.label
        one = self.add(
            f"getelementptr {LANES}, ptr %scratch, i64 {self.sources[vector][1] + first}"
        )
        if matrix in self.sources:
            kind, pointer, place = LANES, "%values", place + self.sources[matrix][1]
        else:
            entry = 2 * self.tables.index(matrix.label)
            start = self.add(f"getelementptr double, ptr %shared, i64 {entry}")
            start = self.add(f"fptosi double {self.add(f'load double, ptr {start}')} to i64")
            kind, pointer = "double", self.add(f"getelementptr double, ptr %shared, i64 {start}")
        other = self.add(f"getelementptr {kind}, ptr {pointer}, i64 {place}")
        if len(vector.args) > _MOST_UNROLLED:
            arguments = f"ptr {one}, ptr {other}, i64 {length}, ptr %arguments"
            self.lines.append(f"call void @dot.{_DOTS[kind]}({arguments})")
            return self.load("%arguments", 0)
        total = number(0)
        for k in range(length):
            factor = self.registers.get(vector.args[first + k]) or self.load(one, k)
            self.lines += _multiply_add(f"%r{len(self.lines)}", total, factor, other, kind, str(k))
            total = self.lines[-1].split()[0]
        return total

    def _select(self, comparison: str, a: str, b: str, chosen: str, otherwise: str) -> str:
        mask = self.add(f"fcmp {comparison} {LANES} {a}, {b}")
        return self.add(f"select {MASK} {mask}, {LANES} {chosen}, {LANES} {otherwise}")

    def _intrinsic(self, op: str, a: str) -> str:
        return self.add(f"call {LANES} @llvm.{_INTRINSICS[op]}.v{WIDTH}f64({LANES} {a})")

    def _call(self, name: str, *arguments: str) -> str:
        address, function = address_of(name)
        for row, argument in enumerate(arguments):
            self.store(argument, "%arguments", row)
        routine = f"inttoptr (i64 {address} to ptr)"
        self.lines.append(
            f"call void {routine}(i64 {function}, i64 {WIDTH}, ptr %shared, ptr %arguments)"
        )
        return self.load("%arguments", 0)

    def _compute(self, node: Expr, a: str = "", b: str = "", c: str = "") -> str:
        zero, nan = number(0), number(float("nan"))
        match node.op:
            case "constant":
                return number(node.label)
            case "symbol":
                raise KeyError(f"{node.label} is neither a variable nor a column")
            case op if op in _INSTRUCTIONS:
                return self.arithmetic(op, a, b)
            case op if op in _INTRINSICS:
                return self._intrinsic(op, a)
            case op if op in _COMPARISONS:
                return self._select(
                    "uno", a, b, nan, self._select(_COMPARISONS[op], a, b, number(1), zero)
                )
            case "min" | "max":
                chosen = self._select("olt" if node.op == "min" else "ogt", a, b, a, b)
                return self._select("uno", a, a, nan, chosen)
            case "neg":
                return self.add(f"fneg {LANES} {a}")
            case "mean":
                return a
            case "if":
                return self._select("one", a, zero, b, self._select("oeq", a, zero, c, nan))
            case "if_negative":
                return self._select("olt", a, zero, b, c)
            case "vanishing":
                finite = self._select(
                    "olt", self._intrinsic("abs", b), number(float("inf")), b, zero
                )
                return self._select("oeq", a, zero, finite, b)
            case "pow" if node.args[1].op == "constant":
                return self._constant_power(a, node.args[1].label)
            case "row":
                return self._call(
                    "row", a, number(self.tables.index(node.label[0])), number(node.label[1])
                )
            case op if op in DRAWS:
                return self._call(op, *map(self.value, SEED), number(node.label), a, b, c or zero)
        return self._call(node.op, *(a, b)[: len(node.args)])

    def _constant_power(self, base: str, exponent: float) -> str:
        if (2 * exponent) % 1 or not abs(exponent) <= _MOST_MULTIPLIED:
            return self._call("pow", base, number(exponent))
        product = self._intrinsic("sqrt", base) if exponent % 1 else number(1)
        for bit in reversed(f"{int(abs(exponent)):b}"):
            product = self.arithmetic("mul", product, base) if bit == "1" else product
            base = self.arithmetic("mul", base, base)
        return self.arithmetic("div", number(1), product) if exponent < 0 else product
