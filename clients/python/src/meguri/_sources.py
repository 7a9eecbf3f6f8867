"""Gets problems to the server. A small one goes inside its request, a large one ahead of it."""

import sys
from array import array
from collections.abc import Iterator
from functools import partial

from google.protobuf.message import Message

from meguri import _fields as fields
from meguri import _wire as wire
from meguri._content import Content, Coordinates, Costs, Data, Encoded, Flags, Held
from meguri._problems import Given, Problem
from meguri._steps import Steps, upload, work

PIECE_BYTES = 1 << 19
_POINTS_IN_A_PIECE = 8192


class Sources:
    """Makes the problem sources of one request."""

    def __init__(self, files: Flags, edges: list[list[str]]) -> None:
        self._edges = [wire.Edge(**{"from": first, "to": second}) for first, second in edges]
        self._files = wire.ReadOptions(**files)
        self._room = PIECE_BYTES
        self.warnings: list[str] = []
        """What the server said of the problems that were uploaded."""

    def of(self, problem: Given) -> Steps[wire.ProblemSource]:
        source = wire.ProblemSource(fixed_edges=self._edges)
        if isinstance(problem, Problem) and not isinstance(problem._keeper, Held):
            source.id = problem.id
            if self._files.ByteSize():
                source.read_options.CopyFrom(self._files)
            return source
        # gRPC would swallow an error raised while it reads the pieces, so they are made first.
        pieces = yield from work(partial(_all_pieces, problem))
        if self._files.ByteSize():
            pieces[0].read_options.MergeFrom(self._files)
        if len(pieces) == 1 and pieces[0].ByteSize() <= self._room:
            self._room -= pieces[0].ByteSize()
            # A piece and a source give these fields the same names.
            whole = {field.name: value for field, value in pieces[0].ListFields()}
            source.MergeFrom(wire.ProblemSource(**whole))
        else:
            uploaded = yield from upload(pieces, wire.UploadProblemResponse)
            self.warnings.extend(uploaded.warnings)
            source.id = uploaded.problem.id
        return source


def _all_pieces(problem: Given) -> list[wire.UploadProblemRequest]:
    if not isinstance(problem, Problem):
        return list(_pieces(problem._content()))
    assert problem._keeper is not None
    return list(_pieces(Encoded(problem._keeper.problem().encode())))


def _pieces(content: Content) -> Iterator[wire.UploadProblemRequest]:
    match content:
        case Coordinates(axes, ids, name):
            for span in _spans(max(map(len, axes.values())), _POINTS_IN_A_PIECE):
                piece = wire.UploadProblemRequest(points=wire.Points(name=name, ids=ids[span]))
                for axis, values in axes.items():
                    _put_doubles(piece.points, axis, memoryview(values)[span])
                yield piece
        case Costs(flat, cities, ids, name):
            for span in _spans(cities, max(PIECE_BYTES // (8 * cities + 1), 1)):
                piece = wire.UploadProblemRequest(matrix=wire.Matrix(name=name, ids=ids[span]))
                for row in range(cities)[span]:
                    _put_doubles(piece.matrix.rows.add(), "costs", flat[row * cities :][:cities])
                yield piece
        case Data(data, flags):
            for span in _spans(len(data), PIECE_BYTES):
                piece = wire.UploadProblemRequest(data=data[span])
                if span.start == 0:
                    fields.put_all(piece.read_options, flags)
                yield piece
        case Encoded(data):
            for span in _spans(len(data), PIECE_BYTES):
                yield wire.UploadProblemRequest(encoded=data[span])


def _spans(size: int, step: int) -> Iterator[slice]:
    """At least one, so that the server is the one to refuse an empty problem."""
    return (slice(first, first + step) for first in range(0, max(size, 1), step))


def _put_doubles(message: Message, field: str, values: memoryview) -> None:
    """Fills a list from one block of memory, which is how the wire has it but for its heading."""
    doubles = array("d", values.tobytes())
    if sys.byteorder == "big":
        doubles.byteswap()
    key = message.DESCRIPTOR.fields_by_name[field].number << 3 | 2
    message.MergeFromString(_varint(key) + _varint(values.nbytes) + doubles.tobytes())


def _varint(number: int) -> bytes:
    rest = number >> 7
    return bytes([number & 0x7F | 0x80]) + _varint(rest) if rest else bytes([number])
