"""Declares the cffi extension. Its interface is the library's two headers."""

import re
from pathlib import Path

from cffi import FFI

BINDING = """
extern "Python" void on_progress(gfp_call *, const char *, double);
extern "Python" void on_note(gfp_call *, const char *);
extern "Python" int64_t on_read(void *, char *, size_t);
extern "Python" bool on_write(void *, const char *, size_t);
extern "Python" bool on_level(void *, const gfp_lists *, const int64_t *, bool *);
extern "Python" bool on_fold(void *, gfp_pass *);
const char *const VERSION;
bool measure_rows(uintptr_t, int64_t *, size_t);
bool number_items(uintptr_t, size_t, size_t, uintptr_t, uint32_t *, size_t);
bool take_arrow_chunks(uintptr_t, gfp_frame_column *);
void release_arrow_chunks(gfp_frame_column *);
"""


def is_command(path: Path) -> bool:
    """What prints, exits or handles signals stays out of the library."""
    return "cli" in path.parts or path.name.startswith("program_")


def declarations() -> str:
    header = Path("csrc/gfp.h").read_text("utf-8") + Path("csrc/gfp_private.h").read_text("utf-8")
    header = re.sub(r"#ifdef __cplusplus.*?#endif", "", header, flags=re.DOTALL)
    return re.sub(r"^#.*$", "", header, flags=re.MULTILINE)


ffibuilder = FFI()
ffibuilder.cdef(declarations() + BINDING)
ffibuilder.set_source(
    "gfp_borgelt._native._gfp",
    '#include "gfp_private.h"\nstatic const char *const VERSION = GFP_VERSION;\n'
    + "".join(path.read_text("utf-8") for path in sorted(Path("gfp_borgelt/_native").glob("*.c"))),
    sources=sorted(path.as_posix() for path in Path("csrc").rglob("*.c") if not is_command(path)),
    depends=sorted(
        path.as_posix() for pattern in ("*.h", "page.*") for path in Path("csrc").rglob(pattern)
    ),
    include_dirs=["csrc"],
    libraries=["m"],
    extra_compile_args=[
        "-std=gnu11",
        "-O3",
        "-g0",
        "-ffp-contract=off",
        "-pthread",
        "-fvisibility=hidden",
    ],
    extra_link_args=["-pthread"],
    define_macros=[("Py_LIMITED_API", "0x030A0000")],
    py_limited_api=True,
)
