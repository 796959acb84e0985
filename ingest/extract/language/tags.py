"""The cues that rules/ can name, as types: `cues.amount.special` there is `Amount.SPECIAL` here."""

from enum import Enum, auto
from functools import cached_property


class Tag(Enum):
    # Tags are compared all the time, and Enum's own hash is slow.
    __hash__ = object.__hash__

    @cached_property
    def key(self) -> str:
        return self.name.lower()

    @cached_property
    def rule(self) -> str:
        return f"{type(self).__name__.lower()}.{self.key}"


class Label(Tag):
    """A row of an information sheet's header."""

    TITLE = auto()
    ISSUE_DATE = auto()
    EFFECTIVE_DATE = auto()
    CONTACT = auto()
    ACTION = auto()
    COMPANY = auto()
    ISIN = auto()
    RULES = auto()
    OPTION = auto()
    FUTURE = auto()
    DIVIDEND_FUTURE = auto()
    TRACKING_FUTURE = auto()
    TOTAL_RETURN_FUTURE = auto()
    EMPTY = auto()


class Heading(Tag):
    """A line that gives a document its structure."""

    ISSUE_DATE = auto()
    PAGE = auto()
    NEWS = auto()
    NEWSBOARD = auto()
    CIRCULAR = auto()
    META = auto()
    LEAD = auto()
    SUBJECT = auto()
    PROCEDURE = auto()
    UPDATE = auto()
    PAGE_NUMBER = auto()


class Kind(Tag):
    """An event. The last five stand for one only if nothing more exact is named."""

    SPECIAL_DIVIDEND = auto()
    CAPITAL_REPAYMENT = auto()
    STOCK_SPLIT = auto()
    REVERSE_SPLIT = auto()
    BONUS_ISSUE = auto()
    STOCK_DIVIDEND = auto()
    RIGHTS_ISSUE = auto()
    SPIN_OFF = auto()
    MERGER = auto()
    TAKEOVER = auto()
    NAME_CHANGE = auto()
    ISIN_CHANGE = auto()
    DELISTING = auto()
    CAPITAL_INCREASE = auto()
    CAPITAL_REDUCTION = auto()
    SPLIT = auto()
    RENAMING = auto()
    DISTRIBUTION = auto()


class Amount(Tag):
    """What a sum of money is."""

    SPECIAL = auto()
    REPAYMENT = auto()
    ORDINARY = auto()
    DIVIDEND = auto()
    TOTAL = auto()
    INSTALMENT = auto()
    SUBSCRIPTION = auto()
    OFFER = auto()
    PRICE = auto()
    DISADVANTAGE = auto()
    IGNORE = auto()


class Context(Tag):
    """What changes the meaning of another cue or of a value."""

    ADDITION = auto()
    PART_OF = auto()
    RESPECTIVELY = auto()
    PER_NEW_SHARE = auto()
    FACE_VALUE = auto()
    SCALE = auto()
    PERCENT = auto()
    TIME = auto()
    REVISION = auto()
    EARLIER = auto()
    POSTPONED = auto()
    DIFFERENCE = auto()
    OTHER_INSTRUMENT = auto()
    PAST = auto()
    IN_KIND = auto()
    HYPOTHETICAL = auto()
    WHEN = auto()
    REFERENCE = auto()
    DOCUMENT = auto()
    BASKET = auto()
    TENDERED = auto()
    R_FACTOR_METHOD = auto()


class Qualifier(Tag):
    """Words that are harmless alone, and narrow or shift what stands beside them. They explain nothing."""

    BOUND = auto()
    RELATIVE = auto()
    ALTERNATIVE = auto()
    MODAL = auto()
    ADDED = auto()
    PART = auto()
    WHOLE = auto()
    NO_PARTY = auto()
    RULES = auto()
    FOR_A_YEAR = auto()
    NO_PRICE = auto()


class Negation(Tag):
    WORD = auto()


class Link(Tag):
    """Small words between a value and its cue."""

    WORD = auto()
    BACKWARD = auto()
    ARTICLE = auto()
    OF = auto()


class Join(Tag):
    """Small words between two values."""

    CONJUNCTION = auto()
    FROM = auto()
    TO = auto()


class Date(Tag):
    """What happens on a day."""

    EX = auto()
    EFFECTIVE = auto()
    LAST_CUM = auto()
    MEETING = auto()
    OTHER = auto()
    START = auto()
    OPEN = auto()


class Ratio(Tag):
    """Which number is the shares held, and which those received."""

    SHARE = auto()
    RIGHT = auto()
    HELD = auto()
    NEW = auto()
    EXTRA = auto()
    EACH = auto()
    FOR = auto()
    INTO = auto()
    FILLER = auto()
    LABEL = auto()
    TO = auto()
    APIECE = auto()


class Product(Tag):
    """The type of the codes that follow."""

    OPTION = auto()
    BASKET_OPTION = auto()
    FUTURE = auto()
    ANY_FUTURE = auto()
    DIVIDEND_FUTURE = auto()
    TRACKING_FUTURE = auto()
    TOTAL_RETURN_FUTURE = auto()
    ANY = auto()


class Code(Tag):
    """What is said of a list of codes."""

    LABEL = auto()
    SUCCESSOR = auto()
    NO_INTEREST = auto()
    UNADJUSTED = auto()


class Company(Tag):
    """The part that the company named next plays."""

    UNDERLYING = auto()
    SUBJECT = auto()
    TARGET = auto()
    BIDDER = auto()
    NEW_NAME = auto()
    DISTRIBUTED = auto()


class Isin(Tag):
    """Which ISIN, or which column of a table, this is."""

    OLD = auto()
    NEW = auto()
    UNDERLYING = auto()
    PRODUCT = auto()
    NAME = auto()
    HEADING = auto()
    BACK = auto()


class State(Tag):
    """How the action stands."""

    INTENDED = auto()
    PROPOSED = auto()
    PENDING = auto()
    MET = auto()
    CANCELLED = auto()
    WITHDRAWN = auto()
    PUT_OFF = auto()
    UNCHANGED = auto()
    ORDINARY = auto()
    ENDS = auto()
    SETTLED = auto()
    SUBJECT = auto()
    TERMS = auto()
    ADJUSTED = auto()
    ALARM = auto()


class Stage(Tag):
    """How far an offer has come, and who says so."""

    OFFER = auto()
    BIDS = auto()
    TELLS = auto()
    OWN = auto()
    UNDER_WAY = auto()
    INTERIM = auto()
    SWITCH = auto()
    POSSIBLE = auto()
    BUSINESS = auto()
    ONLY = auto()
    INTRINSIC = auto()
    LAST_DAY = auto()


class Step(Tag):
    """A step in the early end of contracts, which a day or a price may belong to."""

    SETTLEMENT = auto()
    TRADING = auto()
    BOOKING = auto()
    VALUE = auto()
    CLOSEOUT = auto()
    OTHER = auto()
    PRICE = auto()
    FINAL_PRICES = auto()
    BASIS = auto()


class Procedure(Tag):
    """A step of the procedure that holds a value."""

    STANDARD_SIZE = auto()
    SIZE = auto()
    WHOLE_LOTS = auto()
    FRACTIONAL_LOTS = auto()
    CLOSE = auto()
    MINUS = auto()
    CASE = auto()
    FAIR_VALUE = auto()


class Result(Tag):
    """A label of a published result."""

    HEADING = auto()
    CLOSE = auto()
    R_FACTOR = auto()
    FX = auto()
    SIZE = auto()
    STRIKE = auto()
    PRICE = auto()
    EQUALIZATION = auto()
    VERSION = auto()
    LEPO = auto()


class Lookalike(Tag):
    """A sign of whose document it is, and of what it is about."""

    SIMULATION = auto()
    LAUNCH = auto()
    POLICY = auto()
    FOREIGN = auto()
    VENUE = auto()
    DIVIDEND_ONLY = auto()
    EUREX = auto()
    IDIOM = auto()


class Topic(Tag):
    """What a sentence is about. Each topic has its own list of words that change nothing."""

    TERMS = auto()
    EVENT = auto()
    POINTER = auto()
    PROCEDURE = auto()
    DEAL = auto()
    RESULT = auto()
    SITE = auto()
    LEGAL = auto()
    CONTACT = auto()
    HEADING = auto()


class Muted(Tag):
    """A phrase under `none`. It switches off the shorter ones of its group, and means nothing itself."""

    NONE = auto()


BY_RULE: dict[str, Tag] = {tag.rule: tag for group in Tag.__subclasses__() for tag in group}
