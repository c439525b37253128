"""No random sequence of successful MSH calls gives a file that we refuse."""

import numpy as np
import pytest
from gmsh_files import FORMATS
from test_msh_for_others import LONG, create

from capi import Failure, api


class RandomCalls:
    """Calls on a file that is being written, with arguments that are mostly but not always sane."""

    TYPES = {15: 1, 1: 2, 2: 3, 3: 4, 4: 4, 9: 6}
    NAMES = ["u", "", " ", 'a" 1', '"', "$EndNodeData", "a\n$Nodes", "7", "\\", LONG, "#", "\x1a\t"]
    SECTIONS = ["Comments", "Mine", "NodesToo", "nodes", "Periodicity", "a$b", "é", "#", "Elm"]
    CONTENTS = [
        "",
        " ",
        "1 2",
        "\n\n",
        "$Nodes\n",
        "\0\xff",
        "$EndMine 1",
        "$endcomments\n",
        "$End",
    ]
    ODD_INTEGERS = [0, -1, -2, 2**31 - 1, -(2**31), 70_000]

    def __init__(self, random, file, earlier=None):
        self.random = random
        self.file = file
        self.nodes = earlier.nodes if earlier else []
        self.elements = earlier.elements if earlier else []

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def is_rare(self):
        return self.random.random() < 0.06

    def integer(self):
        return self.pick(self.ODD_INTEGERS if self.is_rare() else [1, 2, 3, 4])

    def reals(self, count):
        return self.random.normal(size=count)

    def new_tags(self, used, count):
        first = max(used, default=0) + 1
        if self.is_rare():
            first = self.pick([0, 1, -3, 2**31 - 2, 2**40, 2**63 - 4])
        tags = [min(first + int(step), 2**63 - 1) for step in self.random.permutation(count)]
        used.extend(tags)
        return np.array(tags, "i8")

    def known_tags(self, used, count):
        known = used if used and not self.is_rare() else [0, 1, -1, 99]
        return np.array([self.pick(known) for _ in range(count)], "i8")

    def set_list(self, which, values):
        if self.random.random() < 0.6:
            api.MshSetList(self.file, which, len(values), np.array(values))

    def set_integers(self, *lists):
        for which in lists:
            length = 70_000 if self.random.random() < 0.003 else self.pick([0, 1, 1, 2, 3])
            self.set_list(which, np.resize([self.integer() for _ in range(3)], length))

    def add_nodes(self):
        count = self.pick([0, 2, 5])
        api.MshAddNodes(self.file, 3, count, self.reals(3 * count))
        self.nodes.extend(max(self.nodes, default=0) + 1 for _ in range(count))

    def add_node_block(self):
        count = self.pick([0, 1, 3])
        dimension = self.pick([-1, 0, 1, 2, 3])
        parameters = self.pick([0, max(dimension, 0)])
        head = (dimension, self.integer(), parameters, count, self.new_tags(self.nodes, count))
        api.MshAddNodeBlock(self.file, *head, self.reals(count * (3 + parameters)))

    def add_elements(self):
        kind = self.pick(list(self.TYPES))
        count = self.pick([0, 1, 4]) if self.nodes else 0
        nodes = self.random.integers(max(len(self.nodes), 1), size=count * self.TYPES[kind])
        marks = [self.pick([0, 1, 2, 2**31 - 1]) for _ in range(count)]

        api.MshAddElements(self.file, kind, 0, count, nodes, marks)
        self.elements.extend(max(self.elements, default=0) + 1 for _ in range(count))
        if count and self.is_rare():
            self.set_integers(api.MshBlockGroups, api.MshBlockPartitions)

    def add_element_block(self):
        kind = self.pick(list(self.TYPES))
        count = self.pick([0, 1, 3])
        tags = self.new_tags(self.elements, count)
        nodes = self.known_tags(self.nodes, count * self.TYPES[kind])

        api.MshAddElementBlock(self.file, self.integer(), kind, count, tags, nodes)
        self.set_integers(api.MshBlockGroups, api.MshBlockPartitions)

    def add_name(self):
        api.MshAddGroupName(self.file, self.pick(range(4)), self.integer(), self.pick(self.NAMES))

    def add_entity(self):
        parent = self.pick([-1, -1, 0, 2, 3])
        tag = self.integer()
        api.MshAddEntity(self.file, self.pick(range(4)), tag, self.reals(6), parent, self.integer())

        self.set_integers(api.MshEntityGroups, api.MshEntityBoundary)
        if parent >= 0:
            self.set_integers(api.MshEntityPartitions)

    def add_ghosts(self):
        api.MshAddGhostEntity(self.file, self.integer(), self.integer())
        api.MshAddGhostElement(self.file, self.known_tags(self.elements, 1)[0], self.integer())
        self.set_integers(api.MshGhostPartitions)

    def add_link(self):
        api.MshAddPeriodicLink(self.file, self.pick(range(4)), self.integer(), self.integer())
        self.set_list(api.MshLinkAffine, self.reals(16))
        self.set_list(api.MshLinkNodes, self.known_tags(self.nodes, 4))

    def add_parametrization(self):
        dimension = self.pick([1, 2])
        api.MshAddParametrization(self.file, dimension, self.integer())
        self.set_list(api.MshParametrizationNodes, self.reals(44))

    def add_scheme(self):
        api.MshAddScheme(self.file, self.pick(self.NAMES))
        rows, columns = self.pick([(0, 0), (2, 1), (1, 3), (0, 2), (3, 0), (10**7, 0), (0, 10**12)])
        matrix = [self.integer(), rows, columns, *self.reals(rows * columns)]
        self.set_list(api.MshSchemeMatrices, np.array(matrix, "f8"))

    def add_section(self):
        name = "x" * 2**21 if self.random.random() < 0.01 else self.pick(self.SECTIONS)
        content = self.pick(self.CONTENTS).encode("latin-1")
        api.MshAddOtherSection(self.file, name, np.frombuffer(content + b" ", "u1"), len(content))

    def add_field(self):
        call = self.pick([api.MshAddField, api.MshPutField])
        kind = self.pick([1, 1, 1, 2, 3])
        values = np.full(999, np.nan) if self.is_rare() else self.reals(999)
        head = (self.pick(self.NAMES), kind, self.pick([1, 2]), self.integer(), 0.5)
        call(self.file, *head, self.pick([1, 3]), values)

    def add_data(self):
        kind = self.pick([1, 2, 3])
        count = self.pick([0, 1, 3])
        components = self.pick([1, 2])
        nodes = self.pick([1, 3]) if kind == api.MshElementNodeData else 1
        if self.random.random() < 0.01:
            count = 1
            components = 100_001 if nodes == 1 else 100_000
            nodes = 1 if nodes == 1 else 11

        tags = self.known_tags(self.nodes if kind == api.MshNodeData else self.elements, count)
        head = (self.pick(self.NAMES), kind, self.integer(), 0.5, components, nodes, count, tags)
        api.MshAddData(self.file, *head, np.ones(count * components * nodes))

        self.set_list(api.MshDataReals, self.reals(self.pick([0, 2])))
        self.set_integers(api.MshDataIntegers)
        if self.is_rare():
            api.MshSetDataScheme(self.file, self.pick(self.NAMES))

    def run(self, calls):
        """Makes the calls and closes the file. Returns whether all of that succeeded."""
        try:
            try:
                for call in calls:
                    getattr(self, call)()
            finally:
                api.MshClose(self.file)
        except Failure as failure:
            assert "a fault in meshport" not in str(failure)
            return False
        return True


def random_file(seed):
    """Writes a file by random calls, and validates it after each close. Returns those closes."""
    random = np.random.default_rng(seed)
    names = [name for name in vars(RandomCalls) if name.startswith("add_")]

    first = RandomCalls(random, create(*FORMATS[seed % 4]))
    start = [first.pick(["add_nodes", "add_node_block"]), "add_elements", "add_element_block"]
    if not first.run([*start[: random.integers(4)], *random.choice(names, random.integers(7))]):
        return 0
    validate(seed)

    later = RandomCalls(random, api.MshAppend("ours.msh"), first)
    if not later.run(random.choice(["add_field", "add_data", "add_data"], 2)):
        return 1
    validate(seed)
    return 2


def validate(seed):
    try:
        file = api.MshOpen("ours.msh")
        api.MshValidate(file)
        api.MshClose(file)
    except Failure as failure:
        pytest.fail(f"seed {seed}: {failure}")


def test_what_we_write_we_read():
    closes = [random_file(seed) for seed in range(600)]

    # To refuse most sequences would prove nothing.
    assert closes.count(0) < 300 and closes.count(2) > 150
