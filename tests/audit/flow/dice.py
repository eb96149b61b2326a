from random import Random


class Dice(Random):
    def chance(self, probability):
        return self.random() < probability

    def pick(self, *options):
        return options[int(self.random() * len(options))]

    def mostly(self, usual, probability, *others):
        """`usual`, or with this probability one of the others."""
        return self.pick(*others) if self.chance(probability) else usual


def known(kind, **fields):
    """Those of the fields that this core's struct has, so that the flow also runs on the first release."""
    return {name: value for name, value in fields.items() if name in kind.__struct_fields__}
