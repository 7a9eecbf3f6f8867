"""Gets problems to the server. A small one goes inside its request, a large one ahead of it."""

from meguri import _wire as wire
from meguri._connection import Connection
from meguri._problems import PIECE_BYTES, Given, Points, Problem


class Sources:
    """Makes the problem sources of one request."""

    def __init__(
        self,
        connection: Connection,
        fixed_edges: list[wire.Edge],
        files: wire.ReadOptions,
        for_routes: bool,
    ) -> None:
        self._connection, self._fixed_edges = connection, fixed_edges
        self._files, self._for_routes = files, for_routes
        self._room = PIECE_BYTES
        self.warnings: list[str] = []
        """What the server said of the problems that were uploaded."""

    def of(self, problem: Given) -> wire.ProblemSource:
        source = wire.ProblemSource(fixed_edges=self._fixed_edges)
        if isinstance(problem, Problem):
            source.id = problem.id
            if self._files.ByteSize():
                source.read_options.CopyFrom(self._files)
            return source
        # gRPC would swallow an error raised while it reads the pieces, so they are made first.
        if self._for_routes and isinstance(problem, Points):
            pieces = list(problem._pieces_with_columns())
        else:
            pieces = list(problem._pieces())
        if self._files.ByteSize():
            pieces[0].read_options.MergeFrom(self._files)
        if len(pieces) == 1 and pieces[0].ByteSize() <= self._room:
            self._room -= pieces[0].ByteSize()
            # A piece and a source give these fields the same names.
            whole = {field.name: value for field, value in pieces[0].ListFields()}
            source.MergeFrom(wire.ProblemSource(**whole))
        else:
            uploaded = self._connection.upload(pieces, wire.UploadProblemResponse)
            self.warnings.extend(uploaded.warnings)
            source.id = uploaded.problem.id
        return source
