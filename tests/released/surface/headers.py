"""The promised C headers. pycparser writes their facts, and the C compiler checks them."""

import copy
import re
import subprocess
import tempfile
from pathlib import Path

from pycparser import c_ast, c_generator, c_parser

_FOLDERS = ("csrc/include", "edge/baremetal", "edge/port")
_STANDARD_TYPES = ["bool", "size_t", *(f"{u}int{n}_t" for u in ("", "u") for n in (8, 16, 32, 64))]
_SAME_TYPE = "__builtin_types_compatible_p"


def promised_headers(root):
    own = sorted((root / "csrc/include").rglob("*.h"))
    return [*own, root / "edge/baremetal/board.h", root / "edge/port/sleepwarp_port.h"]


def describe_headers(root):
    for header in promised_headers(root):
        yield from describe_header(root, header)


def describe_header(root, header):
    name, text = header.relative_to(root).as_posix(), _preprocess(root, header)
    for macro in re.findall(r"^#define ((?:SL|BOARD)\w+.*?) *$", text, re.M):
        yield f"{name}: macro {macro}"
    source = re.sub(r"^#(define|undef).*", "", text, flags=re.M)
    prelude = "".join(f"typedef int {one};" for one in _STANDARD_TYPES)
    nodes = c_parser.CParser().parse(f"{prelude}\n{source}").ext
    private = re.findall(
        r"members are private\.\ntypedef struct \{[^}]*\} (\w+)", header.read_text()
    )
    for node in nodes:
        if node.coord.file == str(header):
            yield from (f"{name}: {fact}" for fact in _describe_node(node, private))


def _preprocess(root, header):
    with tempfile.TemporaryDirectory() as empty:
        for name in ("stdbool.h", "stddef.h", "stdint.h"):
            Path(empty, name).touch()
        flags = ["-E", "-dD", "-nostdinc", "-D__attribute__(x)=", f"-I{empty}", *_includes(root)]
        return subprocess.check_output(["cc", *flags, "-x", "c", header], text=True)


def _describe_node(node, private):
    inner = getattr(node.type, "type", node.type)
    if isinstance(inner, c_ast.Enum):
        base, offset = "0", 0
        for one in inner.values.enumerators:
            if one.value:
                base, offset = c_generator.CGenerator().visit(one.value), 0
            yield f"constant {one.name} = {base}{f' + {offset}' if offset else ''}"
            offset += 1
    if isinstance(node, c_ast.Decl) and node.name:
        kind = "function" if isinstance(node.type, c_ast.FuncDecl) else "variable"
        yield f"{kind} {node.name} = {_type_of(node)}"
    elif isinstance(node, c_ast.Typedef):
        members = getattr(inner, "decls", None)
        if members or isinstance(inner, c_ast.Enum):
            yield f"type {node.name}"
            for member in members if members and node.name not in private else ():
                yield f"member {node.name}.{member.name} = {_type_of(member)}"
        else:
            yield f"typedef {node.name} = {_type_of(node)}"


def _type_of(node):
    """Its type as C text, without its own name or those of parameters."""

    class Unnamer(c_ast.NodeVisitor):
        def visit_TypeDecl(self, declaration):
            declaration.declname = None

    kind = copy.deepcopy(node.type)
    Unnamer().visit(kind)
    return c_generator.CGenerator().visit(c_ast.Typename(None, [], None, kind))


def header_breaks(pinned, root):
    """Compile each header alone with an assertion for each fact, and list the facts that fail."""
    by_header = {}
    for line in pinned:
        header, _, fact = line.partition(": ")
        by_header.setdefault(header, []).append(fact)
    return [
        f"lost or changed: {header}: {fact}"
        for header, facts in by_header.items()
        for fact in _failing(root, root / header, facts)
    ]


def _failing(root, header, facts):
    if not header.exists():
        return ["the header itself"]
    members = {}
    lines = [f'#include "{header}"']
    for number, fact in enumerate(facts, start=1):
        lines += [f'#line {number} "fact"\n{line}' for line in _assertions(fact, number, members)]
    command = ["cc", "-std=c11", "-fsyntax-only", *_includes(root), "-x", "c", "-"]
    done = subprocess.run(command, input="\n".join(lines), text=True, capture_output=True)
    numbers = sorted({int(one) for one in re.findall(r"^fact:(\d+):.*error", done.stderr, re.M)})
    return [facts[number - 1] for number in numbers] or [done.stderr] * (done.returncode != 0)


def _assertions(fact, number, members):
    kind, name, value = re.fullmatch(r"(\w+) (\S+)(?: =)? ?(.*)", fact).groups()
    if kind == "macro":
        lines = [f"#ifndef {name.partition('(')[0]}", "#error", "#endif"]
        return [*lines, f"#if {name} != ({value})", "#error", "#endif"] if value else lines
    if kind == "member":
        owner, member = name.split(".")
        # The members so far, as released: an insertion or a swap moves this one.
        members[owner] = members.get(owner, "") + f"__typeof__({value}) {member};"
        holds = (
            f"{_SAME_TYPE}(__typeof__((({owner} *)0)->{member}) *, __typeof__({value}) *) && "
            f"__builtin_offsetof({owner}, {member}) == "
            f"__builtin_offsetof(struct released_{number}, {member})"
        )
        return [f'struct released_{number} {{{members[owner]}}}; _Static_assert({holds}, "");']
    holds = {
        "constant": f"{name} == ({value})",
        "type": f"sizeof({name}) > 0",
    }.get(kind, f"{_SAME_TYPE}(__typeof__({name}) *, __typeof__({value}) *)")
    return [f'_Static_assert({holds}, "");']


def _includes(root):
    return [f"-I{root / folder}" for folder in _FOLDERS]
