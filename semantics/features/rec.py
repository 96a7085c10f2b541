"""`rec`, for `bcfae`: the records of `curly-mut`, whose `set` here changes the record."""

from dataclasses import replace

from rhosigma.judgments.features import Misfit, feature
from rhosigma.judgments.language import Language
from rhosigma.semantics.common.records import Get, NewRecord
from rhosigma.semantics.curly_mut import SetBang, get, new_record, set_bang
from rhosigma.semantics.features.needs import has, is_from, reworded

_RULES = (replace(new_record, name="rec"), get, replace(set_bang, name="set"))


@feature
def rec(language: Language) -> Language:
    """records that can be changed"""
    if has(language, Get):
        raise Misfit("the language has records of its own")
    if not is_from(language, "bcfae"):
        raise Misfit("it is for bcfae")
    return language.extend(
        "rec",
        syntax={
            NewRecord: "{rec {<labels> <values>} ...}",
            Get: "{get <record> <label>}",
            SetBang: "{set <record> <label> <value>}",
        },
        rules=_RULES,
        wording=reworded(language, messages={"not-a-record": "expected record, got {value}"}),
    )
