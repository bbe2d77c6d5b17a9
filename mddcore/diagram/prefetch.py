"""`prefetch(array, index)`, for kernels: start to load an element that will soon be read.

It is only a hint, so the index may be out of range.
"""

from typing import Any

import numba
from llvmlite import ir

_numba: Any = numba

FOR_READING, INTO_EVERY_CACHE, AS_DATA = 0, 3, 1


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address, word = builder.gep(data, [arguments[1]]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, *map(word, (FOR_READING, INTO_EVERY_CACHE, AS_DATA))])
        return context.get_dummy_value()

    return _numba.void(array, index), emit


prefetch = _numba.extending.intrinsic(_prefetch)
