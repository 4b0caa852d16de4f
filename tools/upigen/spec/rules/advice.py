"""Phrases that several fault messages use to tell the author of a rule what to write."""

IF_LACKING = "If only other releases have it, name it in `may_lack`."
UNKNOWN = 'unknown = "the reason"'
UNKNOWN_CASE = f"{{ {UNKNOWN} }}"
