"""Reads the integers on each line of a block of text, in parallel: two columns, or whole rows."""

import numpy as np

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memmove, memset

from cpu_omp.runtime._arrays cimport writable_int64, writable_uint8
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out

cdef enum:
    PIECE_BYTES = 1 << 16
    MAX_DIGITS = 19  # so many cannot overflow 64 unsigned bits

cdef enum Fault:
    # The same numbers as cpu_omp.parsing.layout.Fault.
    NONE = 0
    NOT_AN_INTEGER = 1
    OUT_OF_RANGE = 2
    WRONG_WIDTH = 3
    WRONG_PREFIX = 4

cdef struct Piece:
    # Some whole lines of the block, which one worker reads.
    int64_t begin
    int64_t end
    int64_t first_line
    int64_t num_lines
    int64_t num_rows  # the lines that are not comments
    int64_t num_ids
    int64_t fault
    int64_t fault_offset

cdef struct Block:
    # See cpu_omp.parsing.layout.LineLayout.
    bint is_comment[256]
    bint ends_field[256]
    bint is_blank[256]
    uint8_t prefix
    uint8_t delimiter
    bint whole_rows
    int64_t skipped
    int64_t stride
    int64_t source_column
    int64_t target_column
    int64_t width
    int64_t lowest
    int64_t highest
    int64_t fewest_digits
    int64_t most_padded_digits
    const uint8_t* text
    Piece* pieces
    # The output. For edges: the sources and the targets. For rows: their lengths, and all ids.
    int64_t* firsts
    int64_t* seconds


# The text ends in a newline, which stops every scan below.

cdef inline const uint8_t* skip_blanks(const Block* block, const uint8_t* at) noexcept nogil:
    while block.is_blank[at[0]]:
        at += 1
    return at


cdef inline const uint8_t* skip_field(const Block* block, const uint8_t* at) noexcept nogil:
    while not block.ends_field[at[0]]:
        at += 1
    return at


cdef inline Fault read_id(const Block* block, const uint8_t** cursor, int64_t* out) noexcept nogil:
    """Read a whole field such as 7, -7 or 7.0, and move past it unless it is at fault."""
    cdef const uint8_t* at = cursor[0]
    cdef bint negative = at[0] == c'-'
    cdef uint64_t magnitude = 0
    at += negative or at[0] == c'+'
    if not c'0' <= at[0] <= c'9':
        return NOT_AN_INTEGER
    cdef const uint8_t* digits = at
    while c'0' <= at[0] <= c'9':
        magnitude = 10 * magnitude + (at[0] - c'0')
        at += 1
    if at - digits < block.fewest_digits:
        return NOT_AN_INTEGER
    if digits[0] == c'0' and at - digits > block.most_padded_digits:
        return NOT_AN_INTEGER
    while at - digits > MAX_DIGITS and digits[0] == c'0':
        digits += 1
    cdef bint too_large = at - digits > MAX_DIGITS
    cdef const uint8_t* point = at
    if at[0] == c'.':
        at += 1
        while at[0] == c'0':
            at += 1
        if at - point == 4 and point - digits <= 3:
            return NOT_AN_INTEGER  # 1.000 may be a thousand
    if not block.ends_field[at[0]]:
        return NOT_AN_INTEGER
    if too_large or magnitude > <uint64_t>INT64_MAX + negative:
        return OUT_OF_RANGE
    out[0] = <int64_t>(-magnitude if negative else magnitude)
    if not block.lowest <= out[0] <= block.highest:
        return OUT_OF_RANGE
    cursor[0] = at
    return NONE


cdef inline Fault read_pair(const Block* block, const uint8_t** at, int64_t slot) noexcept nogil:
    """Read an edge from fields separated by blanks. A # remark or a {dictionary} ends them."""
    cdef int64_t column = 0
    cdef Fault fault = NONE
    if block.prefix:
        if at[0][0] | 32 != block.prefix or not block.ends_field[at[0][1]]:
            return WRONG_PREFIX
        at[0] = skip_blanks(block, at[0] + 1)
    while at[0][0] != c'\n' and at[0][0] != c'#' and at[0][0] != c'{':
        if column == block.source_column:
            fault = read_id(block, at, &block.firsts[slot])
        elif column == block.target_column:
            fault = read_id(block, at, &block.seconds[slot])
        else:
            at[0] = skip_field(block, at[0])
        if fault != NONE:
            return fault
        at[0] = skip_blanks(block, at[0])
        column += 1
    return check_width(block, column)


cdef inline Fault read_cells(const Block* block, const uint8_t** at, int64_t slot) noexcept nogil:
    """Read an edge from delimited cells. Other cells may be empty, and none is quoted."""
    cdef int64_t column = 0
    cdef Fault fault = NONE
    while True:
        if column == block.source_column:
            fault = read_id(block, at, &block.firsts[slot])
        elif column == block.target_column:
            fault = read_id(block, at, &block.seconds[slot])
        else:
            while at[0][0] != block.delimiter and at[0][0] != c'\n':
                at[0] += 1
        if fault != NONE:
            return fault
        at[0] = skip_blanks(block, at[0])
        column += 1
        if at[0][0] != block.delimiter:
            return check_width(block, column) if at[0][0] == c'\n' else NOT_AN_INTEGER
        at[0] = skip_blanks(block, at[0] + 1)


cdef inline Fault check_width(const Block* block, int64_t columns) noexcept nogil:
    if columns <= max(block.source_column, block.target_column):
        return WRONG_WIDTH
    return WRONG_WIDTH if block.width and columns != block.width else NONE


cdef inline Fault read_row(const Block* block, const uint8_t** at, Piece* piece) noexcept nogil:
    """Read a list of neighbours: after the skipped fields, the first of every `stride`."""
    cdef int64_t* ids = block.seconds + piece.begin // 2 + piece.num_ids
    cdef int64_t count = 0, to_skip = block.skipped
    cdef Fault fault
    while at[0][0] != c'\n' and at[0][0] != c'#':
        if to_skip:
            at[0] = skip_field(block, at[0])
            to_skip -= 1
        else:
            fault = read_id(block, at, ids + count)
            if fault != NONE:
                return fault
            count += 1
            to_skip = block.stride - 1
        at[0] = skip_blanks(block, at[0])
    block.firsts[piece.first_line + piece.num_rows] = count
    piece.num_ids += count
    return WRONG_WIDTH if to_skip else NONE


cdef void count_lines(void* context, int64_t index, int64_t _end, int _worker) noexcept nogil:
    cdef Block* block = <Block*>context
    cdef int64_t offset, lines = 0
    for offset in range(block.pieces[index].begin, block.pieces[index].end):
        lines += block.text[offset] == c'\n'
    block.pieces[index].num_lines = lines


cdef void read_piece(void* context, int64_t index, int64_t _end, int _worker) noexcept nogil:
    cdef Block* block = <Block*>context
    cdef Piece piece = block.pieces[index]  # a copy, since adjacent pieces share cache lines
    cdef const uint8_t* at = block.text + piece.begin
    cdef const uint8_t* end = block.text + piece.end
    cdef Fault fault
    while at < end:
        at = skip_blanks(block, at)
        if not block.is_comment[at[0]]:
            if block.whole_rows:
                fault = read_row(block, &at, &piece)
            elif block.delimiter:
                fault = read_cells(block, &at, piece.first_line + piece.num_rows)
            else:
                fault = read_pair(block, &at, piece.first_line + piece.num_rows)
            if fault != NONE:
                piece.fault, piece.fault_offset = fault, at - block.text
                break
            piece.num_rows += 1
        while at[0] != c'\n':
            at += 1
        at += 1
    block.pieces[index] = piece


cdef int64_t cut_pieces(Block* block, int64_t size) noexcept nogil:
    cdef int64_t count = 0, begin = 0, cut
    while begin < size:
        cut = min(begin + PIECE_BYTES, size - 1)
        block.pieces[count].begin = begin
        begin = <const uint8_t*>memchr(block.text + cut, c'\n', size - cut) - block.text + 1
        block.pieces[count].end = begin
        count += 1
    return count


class LineError(Exception):
    """Its arguments are the Fault and the offset of the field at fault."""


cdef int configure(Block* block, layout) except -1:
    cdef uint8_t byte
    block.prefix, block.delimiter = ord(layout.prefix or b"\0"), ord(layout.delimiter or b"\0")
    block.whole_rows = layout.stride > 0
    block.skipped, block.stride = layout.skipped, layout.stride
    block.source_column, block.target_column = layout.columns
    block.width, block.lowest, block.highest = layout.width, layout.lowest, layout.highest
    block.fewest_digits, block.most_padded_digits = layout.digits, layout.digits or INT64_MAX
    memset(block.is_comment, 0, sizeof(block.is_comment))
    memset(block.is_blank, 0, sizeof(block.is_blank))
    memset(block.ends_field, 0, sizeof(block.ends_field))
    # An empty line is a row without neighbours, but among edges it is skipped like a comment.
    for byte in layout.comments + b"\n" * (not block.whole_rows):
        block.is_comment[byte] = True
    for byte in b" \t":
        block.is_blank[byte] = byte != block.delimiter
    for byte in b" \t\n" + layout.delimiter:
        block.ends_field[byte] = True
    return 0


def parse(bytes text not None, layout, int threads):
    """Return two int64 arrays, and the number of lines, of a block of whole lines.

    The arrays are the two columns; or if the layout has a stride, the rows' lengths and their ids.
    """
    if not text.endswith(b"\n"):
        raise ValueError("the block must end in a newline")
    cdef Block block
    cdef Team team = new_team(threads)
    piece_memory = np.zeros((len(text) // PIECE_BYTES + 1) * sizeof(Piece), np.uint8)
    configure(&block, layout)
    block.text, block.pieces = text, <Piece*>writable_uint8(piece_memory)

    cdef int64_t num_pieces = cut_pieces(&block, len(text)), index, lines = 0, rows = 0, ids = 0
    with nogil:
        share_out(&team, threads, num_pieces, 1, count_lines, &block)
    raise_if_interrupted(&team)
    for index in range(num_pieces):
        block.pieces[index].first_line = lines
        lines += block.pieces[index].num_lines

    # An id takes at least two bytes of text.
    firsts = np.empty(lines, np.int64)
    seconds = np.empty(len(text) // 2 + 1 if block.whole_rows else lines, np.int64)
    block.firsts, block.seconds = writable_int64(firsts), writable_int64(seconds)
    with nogil:
        share_out(&team, threads, num_pieces, 1, read_piece, &block)
    raise_if_interrupted(&team)

    cdef Piece piece
    for index in range(num_pieces):
        piece = block.pieces[index]
        if piece.fault != NONE:
            raise LineError(piece.fault, piece.fault_offset)
        rows = close_gap(block.firsts, rows, piece.first_line, piece.num_rows)
        if block.whole_rows:
            ids = close_gap(block.seconds, ids, piece.begin // 2, piece.num_ids)
        else:
            ids = close_gap(block.seconds, ids, piece.first_line, piece.num_rows)
    return firsts[:rows], seconds[:ids], lines


cdef int64_t close_gap(int64_t* values, int64_t end, int64_t start, int64_t count) noexcept:
    if start != end:
        memmove(values + end, values + start, count * sizeof(int64_t))
    return end + count
