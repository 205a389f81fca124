"""Writes a C program that compiles and links only where all that a header declared still holds."""

import re

from pycparser import c_ast, c_generator, c_parser

STANDARD_TYPES = ["bool", "size_t", "uint8_t", "uint32_t", "uint64_t", "int64_t"]
as_c = c_generator.CGenerator().visit


def declarations(header):
    # The first release marked some last fields as private, and told programs to leave them zero.
    header = re.sub(r"/\* Private:[^}]*|.*/\* private:.*", "", header)
    header = re.sub(r"#ifdef __cplusplus.*?#endif|/\*.*?\*/", "", header, flags=re.DOTALL)
    header = re.sub(r"^#.*$", "", header, flags=re.MULTILINE)
    standard = "".join(f"typedef int {name};" for name in STANDARD_TYPES)
    return c_parser.CParser().parse(standard + header).ext[len(STANDARD_TYPES) :]


def assertion(truth, name):
    return f'_Static_assert({truth}, "{name} has changed");'


def check_enum(enum):
    value = "0"
    for constant in enum.values.enumerators:
        value = as_c(constant.value) if constant.value else value
        yield assertion(f"{constant.name} == {value}", constant.name)
        value = f"{constant.name} + 1"


def check_struct(name, struct):
    """The order counts too, since an initialiser need not name its fields."""
    yield f"typedef struct {{ {''.join(as_c(field) + ';' for field in struct.decls)} }} old_{name};"
    for field in struct.decls:
        types = ", ".join(f"__typeof__((({k} *)0)->{field.name})" for k in (name, f"old_{name}"))
        places = " == ".join(f"offsetof({k}, {field.name})" for k in (name, f"old_{name}"))
        truth = f"__builtin_types_compatible_p({types}) && {places}"
        yield assertion(truth, f"{name}.{field.name}")


def program_for(header):
    lines = ["#include <gfp.h>"]
    for macro in re.findall(r"^#define (\w+) ", header, re.MULTILINE):
        lines.append(assertion(f"sizeof {macro}", macro))
    for node in declarations(header):
        inner = node.type.type
        if isinstance(node, c_ast.Decl):
            # The address needs a declaration and a definition; the repeat needs the same type.
            lines += [f"void *use_{node.name} = {node.name};", as_c(node) + ";"]
        elif isinstance(inner, c_ast.Enum):
            lines += [f"{node.name} use_{node.name};", *check_enum(inner)]
        elif isinstance(inner, c_ast.Struct) and inner.decls:
            lines += check_struct(node.name, inner)
        else:
            lines += [f"{node.name} *use_{node.name};", as_c(node) + ";"]
    return "\n".join([*lines, "int main(void) { return 0; }\n"])
