"""The form of a release's lists, and the folders that hold them.

A list maps each context, such as a header with its macros or a kept file, to lines. On disk, lines
that hold in several contexts are written once, under a `[context]` heading for each.
"""

from pathlib import Path

HERE = Path(__file__).resolve().parent
RELEASES = sorted(folder for folder in HERE.glob("[0-9]*") if folder.is_dir())


def read(path):
    found = {}
    contexts = []
    follows_heading = False
    for line in path.read_text(encoding="utf-8").splitlines():
        if not line or line.startswith("#"):
            continue

        is_heading = line.startswith("[")
        if is_heading and not follows_heading:
            contexts = []
        if is_heading:
            contexts.append(line[1:-1])
        else:
            assert contexts, f"{path} has no heading above: {line}"
            for context in contexts:
                found.setdefault(context, []).append(line)
        follows_heading = is_heading
    return found


def write(path, found):
    contexts_by_line = {}
    for context, lines in found.items():
        for line in dict.fromkeys(lines):
            contexts_by_line.setdefault(line, []).append(context)

    lines_by_heading = {}
    for line, contexts in contexts_by_line.items():
        heading = "".join(f"[{context}]\n" for context in contexts)
        lines_by_heading.setdefault(heading, []).append(f"{line}\n")

    sections = [heading + "".join(lines) for heading, lines in lines_by_heading.items()]
    path.write_text("\n".join(sections), encoding="utf-8")


def promised(name):
    """The list of this name, over all releases."""
    found = {}
    for release in RELEASES:
        if (release / name).exists():
            for context, lines in read(release / name).items():
                found.setdefault(context, []).extend(lines)
    return found
