"""Splits text into rows of cells, by whatever parts them."""

import csv
import itertools
import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from trundle.errors import BadInput
from trundle.table.numbers import count_numbers, is_word, parse_number
from trundle.table.units import as_unit

HEAD_ROWS = 400  # a table's form is judged by these
_LONGEST_ROW = 1_000_000  # characters
_JUDGED = 2000  # characters of each line
_NEARLY_ALL = 0.75
SPACES = " "
_SEPARATORS = "\t", ";", "|", SPACES, ",", ":"  # the earlier wins a tie
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\0\u200b\ufeff]")
_REMARK = re.compile(r"(?<=\d)\s*#(?![A-Z]).*")
_FAILED_FORMULA = re.compile(r"#(N/A|[A-Z/0]{3,6}[!?])")
_LETTER = re.compile(r"[^\W\d]|°")
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_MONITOR_TIME = re.compile(r"^\d\d:\d\d:\d\d\.\d{3} -> ")  # as Arduino's serial monitor adds
_NUMBER_KEY = re.compile(r"""\s*["']?[-\d.]+["']?\s*: """)
_STATED = re.compile(r'"?sep=(.)"?\W*', re.IGNORECASE)
_GROUP = re.compile(r"""(?:(\w{1,40})["']?\s*[:=]\s*)?[\[({]([^\[\](){}]*)[\])}]""")
_PAIR = re.compile(
    r"""(?<!\w)([^\W\d]\w{0,40}(?: ?[(\[][^()\[\]]{1,12}[)\]])?)["']? ?[:=]\s*["']?"""
    r"""([-+]?[\d.]+(?:,\d+)?(?:e[-+]?\d+)?(?: ?[a-z°]+\b(?! ?[:=(\[]))?|true|false|null|nan)""",
    re.IGNORECASE,
)

Row = tuple[int, list[str]]  # its line's number, and its cells


class Grid(NamedTuple):
    rows: Iterator[Row]
    separator: str = ""
    comment: str = ""  # the last before the numbers, which may be their heading


def split_text(text: Iterable[str], least_columns: int) -> Grid:
    lines: Iterator[tuple[int, str]] = (
        (number, _without_remark(tidy(line))) for number, line in enumerate(text, 1)
    )
    lines = (each for each in lines if each[1].strip())
    head = list(itertools.islice(lines, HEAD_ROWS))
    comment = _last_comment(line for _, line in head)
    stated = _STATED.fullmatch(head[0][1]) if head else None
    head = head[1:] if stated else head
    sample = [line[:_JUDGED] for _, line in head if not _is_comment(line)]
    lines = (each for each in itertools.chain(head, lines) if not _is_comment(each[1]))
    if _is_bracketed(sample):
        groups = _groups(lines)
        head = list(itertools.islice(groups, HEAD_ROWS))
        sample, lines = [line[:_JUDGED] for _, line in head], itertools.chain(head, groups)
        if not _keys(sample):
            return Grid(_split_all(lines, _separator(sample, 2)))
    if keys := _keys(sample):
        return Grid(_keyed(lines, keys))
    separator = stated[1] if stated else _separator(sample, least_columns)
    return Grid(_split_all(lines, separator), separator, comment)


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        if separator == SPACES:
            return _words(line) if _LETTER.search(line) else line.split()
        return [cell.strip() for cell in line.split(separator)]
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _words(line: str) -> list[str]:
    """A unit stays with its number. In a heading, it is wide gaps that part the columns."""
    words = line.split()
    if not count_numbers(words) and _WIDE_GAP.search(line.strip()):
        return _WIDE_GAP.split(line.strip())
    cells: list[str] = []
    for word in words:
        if cells and cells[-1][-1].isdigit() and as_unit(word) and parse_number(cells[-1]):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def tidy(text: str) -> str:
    """With plain digits and spaces, and nothing that cannot be seen."""
    if text.isascii() and "\x1b" not in text and "\0" not in text:
        return text
    return unicodedata.normalize("NFKC", _UNSEEN.sub("", text))


def _without_remark(line: str) -> str:
    if "#" in line and not _is_comment(line):
        line = _REMARK.sub("", line)
    return (_MONITOR_TIME.sub("", line) if "->" in line else line).rstrip("\n")


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//", "```")) and not _FAILED_FORMULA.match(line)


def _last_comment(lines: Iterable[str]) -> str:
    comments = ["", *itertools.takewhile(_is_comment, lines)]
    return comments[-1].strip().lstrip("#%/` ")


def _separator(sample: list[str], least_columns: int) -> str:
    """Of those that give about the most rows of several numbers, the one with fewest words."""
    if least_columns == 1 and _is_one_column(sample):
        return ";"
    splits = {each: [split(line, each) for line in sample] for each in _SEPARATORS}
    full = {each: [row for row in splits[each] if count_numbers(row) > 1] for each in splits}
    if not (most := max(map(len, full.values()))):  # one column of numbers, perhaps beside words
        return max(splits, key=lambda each: sum(map(count_numbers, splits[each])))

    def flaws(separator: str) -> tuple[int, float]:
        rows = full[separator]
        words = statistics.median_low(sum(map(is_word, row)) for row in rows)
        alike = Counter(map(len, rows)).most_common(1)[0][1]
        return words, round(1 - alike / len(rows), 1)

    return min((each for each in full if len(full[each]) >= _NEARLY_ALL * most), key=flaws)


def _is_one_column(sample: list[str]) -> bool:
    """Under one heading, 1,5 is one number."""
    words = [line for line in sample if not parse_number(line.strip())]
    return len(words) == 1 and words[0] == sample[0] and not re.search("[,;\t|]", words[0])


def _split_all(lines: Iterator[tuple[int, str]], separator: str) -> Iterator[Row]:
    for number, line in lines:
        if len(line) > _LONGEST_ROW:
            raise BadInput(f"line {number}: it is too long for a table; give a row to a line")
        # A spreadsheet's cell may hold line breaks, within quotes.
        if line.count('"') % 2 and re.search(f'(^|{re.escape(separator)})"[^"]*$', line):
            line = _until_unquoted(number, line, lines)
        yield number, split(line, separator)


def _until_unquoted(number: int, line: str, lines: Iterator[tuple[int, str]]) -> str:
    for _, more in itertools.islice(lines, 20):
        line += " " + more
        if line.count('"') % 2 == 0:
            return line
    if " " not in line:  # the file was cut short
        return line
    raise BadInput(f"line {number}: a quotation mark is never closed; mend that line")


def _is_bracketed(sample: list[str]) -> bool:
    """As Python prints tuples and lists, or as JSON."""
    opens = sum(bool(re.match(r"""\s*[\[({]\s*([-\d\[({"'TF]|$)""", line)) for line in sample)
    return bool(opens) and (sample[0].strip() in ("[", "{") or 2 * opens >= len(sample))


def _groups(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """What each innermost pair of brackets holds, after its name if it has one."""
    unclosed = ""
    for number, line in lines:
        text, end = unclosed + line, 0
        if re.search(r"[\])}]", line):
            for group in _GROUP.finditer(text):
                if _NUMBER_KEY.match(group[2]):  # each key and its value are a row
                    yield from ((number, pair.replace('"', "")) for pair in group[2].split(","))
                else:
                    yield number, f"{group[1]},{group[2]}" if group[1] else group[2]
                end = group.end()
        unclosed = text[end:]
        if len(unclosed) > _LONGEST_ROW // 10:
            raise BadInput(f"line {number}: a list is too long; save the table as CSV")


def _keys(sample: list[str]) -> list[str]:
    """The names, if most lines are like `theta: 0.3 Dist: 2000`."""
    named = Counter(tuple(key for key, _ in _PAIR.findall(line)) for line in sample)
    del named[()]
    if 2 * named.total() <= len(sample):
        return []
    return list(dict.fromkeys(named.most_common(1)[0][0]))


def _keyed(lines: Iterator[tuple[int, str]], keys: list[str]) -> Iterator[Row]:
    """Lines with none of the keys are a program's other talk."""
    yield 0, keys
    for number, line in lines:
        values = dict(_PAIR.findall(line[:_LONGEST_ROW]))
        if not values.keys().isdisjoint(keys):
            yield number, [values.get(key, "?" if key not in line else line) for key in keys]
