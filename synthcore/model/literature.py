"""The papers that a methods paragraph may cite, in full."""

REFERENCES = {
    "Berthommier et al., 2012": (
        "Berthommier, F., Girin, L., and Boë, L.-J. (2012). A simple hybrid acoustic / morphologically "
        "constrained technique for the synthesis of stop consonants in various vocalic contexts. "
        "Proceedings of Interspeech 2012, Portland, paper Thu.P10a.05."
    ),
    "Byrne et al., 1994": (
        "Byrne, D., Dillon, H., Tran, K., et al. (1994). An international comparison of long-term average "
        "speech spectra. Journal of the Acoustical Society of America, 96(4), 2108–2120."
    ),
    "Fant, 1995": (
        "Fant, G. (1995). The LF-model revisited. Transformations and frequency domain analysis. STL-QPSR, "
        "2–3/1995, 121–156."
    ),
    "Fant et al., 1985": (
        "Fant, G., Liljencrants, J., and Lin, Q. (1985). A four-parameter model of glottal flow. STL-QPSR, "
        "4/1985, 1–13."
    ),
    "Hertrich and Ackermann, 2007": (
        "Hertrich, I., and Ackermann, H. (2007). Modelling voiceless speech segments by means of an "
        "additive procedure based on the computation of formant sinusoids. Proceedings of the Sixth ISCA "
        "Workshop on Speech Synthesis, Bonn, 178–181."
    ),
    "Imaizumi et al., 1990": (
        "Imaizumi, S., Imagawa, H., and Kiritani, S. (1990). A model of dynamic characteristics of the "
        "voice source and formant trajectories. Proceedings of the First International Conference on Spoken"
        " Language Processing, Kobe, 173–176."
    ),
    "Klatt, 1980": (
        "Klatt, D. H. (1980). Software for a cascade/parallel formant synthesizer. Journal of the Acoustical "
        "Society of America, 67(3), 971–995."
    ),
    "Klatt and Klatt, 1990": (
        "Klatt, D. H., and Klatt, L. C. (1990). Analysis, synthesis, and perception of voice quality "
        "variations among female and male talkers. Journal of the Acoustical Society of America, 87(2), "
        "820–857."
    ),
    "Moulines and Charpentier, 1990": (
        "Moulines, E., and Charpentier, F. (1990). Pitch-synchronous waveform processing techniques for "
        "text-to-speech synthesis using diphones. Speech Communication, 9(5–6), 453–467."
    ),
    "Richard and d'Alessandro, 1996": (
        "Richard, G., and d'Alessandro, C. (1996). Analysis/synthesis and modification of the speech "
        "aperiodic component. Speech Communication, 19(3), 221–244."
    ),
    "Rosenberg, 1971": (
        "Rosenberg, A. E. (1971). Effect of glottal pulse shape on the quality of natural vowels. Journal "
        "of the Acoustical Society of America, 49(2), 583–590."
    ),
    "Winn, 2020": (
        "Winn, M. B. (2020). Manipulation of voice onset time in speech stimuli: A tutorial and flexible "
        "Praat script. Journal of the Acoustical Society of America, 147(2), 852–866."
    ),
}


def references_in(text: str) -> list[str]:
    """Return the full reference of each paper that a text cites, in alphabetical order."""
    return [reference for citation, reference in REFERENCES.items() if citation in text]
