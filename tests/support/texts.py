"""Texts that a program could take for markup or code."""

AWKWARD_TEXT = (
    '$5 \\$ "Quotes", it\'s 100% [ʃɑ̃ː] /ŋʷ/ {x} ${y}\n\n  a_b x^2 #1 C:\\new </script> <!-- <b> &amp; a|b'
)
