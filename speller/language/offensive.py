"""Slurs and obscenities, which are not suggested to someone who has not used them. They can still be spelt.

The list is model-written. Those that packages ship also hold STROKE, URINE, VOMIT and GAY. This one leaves out the
plain words of the body and of care, and words whose usual sense is harmless. Each locale adds its own.
"""

import re

from speller.locales import Locale, Words

# Any word that holds one of these, in whatever language.
_STEMS = "FUCK|BULLSHIT|NIGGER|NIGGA(?!RD)|FAGGOT|COCKSUCK|ASSHOLE|ARSEHOLE|BITCH|BLOWJOB|HANDJOB|GANGBANG|CUMSHOT"
# These English words, also in the plural.
_WORDS = """
    ARSE ASS ASSES ASSWIPE BADASS BASTARD BATSHIT BEANER BELLEND BIMBO BOLLOCK BONER BUGGER BUGGERED CHICKENSHIT
    CHINAMAN CHINAMEN CHINK CLIT COCK COOLIE COON CRAP CRAPPED CRAPPER CRAPPING CRAPPY CUM CUNT DAGO DAMMIT DAMN
    DAMNED DAMNIT DARKIE DARKY DICK DICKHEAD DILDO DIPSHIT DOUCHEBAG DUMBASS DYKE FAG FAGGY FAGOT FATASS GODDAM
    GODDAMMIT GODDAMN GODDAMNED GODDAMNIT GOLLIWOG GOOK GYP GYPPED GYPPO HALFBREED HOMO HONKY HORSESHIT INJUN JACKASS
    JAP JIGABOO JIZZ KAFFIR KIKE KRAUT LESBO MIDGET MILF MONGOLOID MULATTO NEGRESS NEGRO NEGROES NIG NIGGAZ PAKI
    PICKANINNY PISS PISSED PISSES PISSING PISSY POLACK POOF POOFTER PUSSIES PUSSY RAGHEAD REDSKIN RETARD RETARDED
    SAMBO SHAT SHEMALE SHIT SHITE SHITFACE SHITHEAD SHITHOLE SHITLESS SHITLOAD SHITTED SHITTIEST SHITTING SHITTY SKANK
    SLUT SLUTTY SMARTASS SPAZ SPIC SPICK SQUAW TIT TITTIES TITTY TOSSER TOWELHEAD TRANNIES TRANNY TURD TWAT WANK
    WANKED WANKER WANKING WETBACK WHITEY WHORE WHOREHOUSE WHORING WOG WOP WTF YID
"""
_ANYWHERE = re.compile(_STEMS)
_IN_ENGLISH = re.compile(f"(?:{'|'.join(_WORDS.split())})S?")


class Offensive:
    """Judges the words of one language. With no `locale` it is unknown, and short English words may be harmless."""

    def __init__(self, locale: Locale | None) -> None:
        self._known = locale is not None
        words = locale.words if locale else Words()
        self._own = re.compile("|".join(words.offensive.split()))
        self._harmless = frozenset(words.harmless.split())

    def holds(self, word: str) -> bool:
        """For a word in capitals."""
        # An apostrophe joins on an article or a suffix.
        return any(self._holds_part(part) for part in word.split("'") if part and part not in self._harmless)

    def _holds_part(self, part: str) -> bool:
        # People swear in English in every language, and in Turkish its capital i has a dot.
        as_english = part.replace("İ", "I")
        if _ANYWHERE.search(as_english) or self._own.fullmatch(part):
            return True
        return self._known and bool(_IN_ENGLISH.fullmatch(as_english))
