//! Turns any text into LaTeX that sets it, and that pdfLaTeX gets through with no package loaded.

/// Sets its first argument where the engine or the document's packages know that character, and else its second.
const IF_KNOWN: &str = r"\unsaltchar";
const IF_KNOWN_DEFINITION: &str = r"\providecommand{\unsaltchar}[2]{\ifdefined\Umathchar#1\else
  \ifcsname u8:\detokenize{#1}\endcsname#1\else#2\fi\fi}%
";

/// Each combining accent, LaTeX's command for it if there is one, and in pairs the Latin letters that hold it and what
/// they are without it.
const ACCENTS: [(char, &str, &str); 25] = [
    ('\u{300}', "`", "ÀAÈEÌIÒOÙUàaèeìiòoùuǛÜǜüǸNǹnḔĒḕēṐŌṑōẀWẁwẦÂầâẰĂằăỀÊềêỒÔồôỜƠờơỪƯừưỲYỳy"),
    (
        '\u{301}',
        "'",
        "ÁAÉEÍIÓOÚUÝYáaéeíióoúuýyĆCćcĹLĺlŃNńnŔRŕrŚSśsŹZźzǗÜǘüǴGǵgǺÅǻåǼÆǽæǾØǿøḈÇḉçḖĒḗēḮÏḯïḰKḱkḾMḿmṌÕ\
         ṍõṒŌṓōṔPṕpṸŨṹũẂWẃwẤÂấâẮĂắăẾÊếêỐÔốôỚƠớơỨƯứư",
    ),
    ('\u{302}', "^", "ÂAÊEÎIÔOÛUâaêeîiôoûuĈCĉcĜGĝgĤHĥhĴJĵjŜSŝsŴWŵwŶYŷyẐZẑzẬẠậạỆẸệẹỘỌộọ"),
    ('\u{303}', "~", "ÃAÑNÕOãañnõoĨIĩiŨUũuṼVṽvẪÂẫâẴĂẵăẼEẽeỄÊễêỖÔỗôỠƠỡơỮƯữưỸYỹy"),
    ('\u{304}', "=", "ĀAāaĒEēeĪIīiŌOōoŪUūuǕÜǖüǞÄǟäǠȦǡȧǢÆǣæǬǪǭǫȪÖȫöȬÕȭõȰȮȱȯȲYȳyḠGḡgḸḶḹḷṜṚṝṛ"),
    ('\u{306}', "u", "ĂAăaĔEĕeĞGğgĬIĭiŎOŏoŬUŭuḜȨḝȩẶẠặạ"),
    (
        '\u{307}',
        ".",
        "ĊCċcĖEėeĠGġgİIŻZżzȦAȧaȮOȯoḂBḃbḊDḋdḞFḟfḢHḣhṀMṁmṄNṅnṖPṗpṘRṙrṠSṡsṤŚṥśṦŠṧšṨṢṩṣṪTṫtẆWẇwẊXẋxẎYẏy\
         ẛſ",
    ),
    ('\u{308}', "\"", "ÄAËEÏIÖOÜUäaëeïiöoüuÿyŸYḦHḧhṎÕṏõṺŪṻūẄWẅwẌXẍxẗt"),
    ('\u{309}', "", "ẢAảaẨÂẩâẲĂẳăẺEẻeỂÊểêỈIỉiỎOỏoỔÔổôỞƠởơỦUủuỬƯửưỶYỷy"),
    ('\u{30a}', "r", "ÅAåaŮUůuẘwẙy"),
    ('\u{30b}', "H", "ŐOőoŰUűu"),
    ('\u{30c}', "v", "ČCčcĎDďdĚEěeĽLľlŇNňnŘRřrŠSšsŤTťtŽZžzǍAǎaǏIǐiǑOǒoǓUǔuǙÜǚüǦGǧgǨKǩkǮƷǯʒǰjȞHȟh"),
    ('\u{30f}', "", "ȀAȁaȄEȅeȈIȉiȌOȍoȐRȑrȔUȕu"),
    ('\u{311}', "", "ȂAȃaȆEȇeȊIȋiȎOȏoȒRȓrȖUȗu"),
    ('\u{31b}', "", "ƠOơoƯUưu"),
    ('\u{323}', "d", "ḄBḅbḌDḍdḤHḥhḲKḳkḶLḷlṂMṃmṆNṇnṚRṛrṢSṣsṬTṭtṾVṿvẈWẉwẒZẓzẠAạaẸEẹeỊIịiỌOọoỢƠợơỤUụuỰƯựưỴYỵy"),
    ('\u{324}', "", "ṲUṳu"),
    ('\u{325}', "", "ḀAḁa"),
    ('\u{326}', "textcommabelow", "ȘSșsȚTțt"),
    ('\u{327}', "c", "ÇCçcĢGģgĶKķkĻLļlŅNņnŖRŗrŞSşsŢTţtȨEȩeḐDḑdḨHḩh"),
    ('\u{328}', "k", "ĄAąaĘEęeĮIįiŲUųuǪOǫo"),
    ('\u{32d}', "", "ḒDḓdḘEḙeḼLḽlṊNṋnṰTṱtṶUṷu"),
    ('\u{32e}', "", "ḪHḫh"),
    ('\u{330}', "", "ḚEḛeḬIḭiṴUṵu"),
    ('\u{331}', "b", "ḆBḇbḎDḏdḴKḵkḺLḻlṈNṉnṞRṟrṮTṯtẔZẕzẖh"),
];

/// LaTeX's default font encoding lacks these, so they are set in T1, which every installation has.
const ONLY_IN_T1: [(char, &str); 14] = [
    ('«', "guillemotleft"),
    ('»', "guillemotright"),
    ('‹', "guilsinglleft"),
    ('›', "guilsinglright"),
    ('„', "quotedblbase"),
    ('‚', "quotesinglbase"),
    ('Ð', "DH"),
    ('ð', "dh"),
    ('Þ', "TH"),
    ('þ', "th"),
    ('Đ', "DJ"),
    ('đ', "dj"),
    ('Ŋ', "NG"),
    ('ŋ', "ng"),
];

/// The names of the letters from α to ω, which methods are often named with.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho \
                     varsigma sigma tau upsilon phi chi psi omega";

/// What must come before `escaped` text.
pub(super) fn definitions_for(escaped: &str) -> &'static str {
    if escaped.contains(IF_KNOWN) { IF_KNOWN_DEFINITION } else { "" }
}

pub(super) fn escape(text: &str) -> String {
    let (mut escaped, characters) = (String::new(), Vec::from_iter(text.chars()));
    // macOS writes an accent as a character of its own, after its letter.
    for letter in characters.chunk_by(|_, next| ('\u{300}'..='\u{36f}').contains(next)) {
        let set = accented(letter);
        // A pair of these would join into one sign.
        if set.starts_with(['-', '\'', ',']) && set.chars().next() == escaped.chars().last() {
            escaped += "{}";
        }
        escaped += &set;
    }
    escaped
}

/// A character with the combining accents that follow it.
fn accented(letter: &[char]) -> String {
    let (mut base, mut marks) = (letter[0], letter[1..].to_vec());
    while let Some((inner, mark)) = without_accent(base) {
        base = inner;
        marks.insert(0, mark);
    }
    if marks.is_empty() {
        return character(base);
    }
    let command = |mark: &char| ACCENTS.iter().find(|accent| accent.0 == *mark && !accent.1.is_empty());
    let nearest = match marks.iter().find_map(command).filter(|_| base.is_ascii_alphabetic()) {
        Some((_, "k", _)) => in_t1(&format!("k{{{base}}}")),
        // An accent above takes the place of the dot.
        Some((..='\u{315}', command, _)) if matches!(base, 'i' | 'j') => format!(r"\{command}{{\{base}}}"),
        Some((_, command, _)) => format!(r"\{command}{{{base}}}"),
        None => character(base),
    };
    // LaTeX's commands cannot stack accents, and lack some. An engine that knows Unicode then sets the letter itself.
    let is_exact = base.is_ascii_alphabetic() && matches!(&marks[..], [mark] if command(mark).is_some());
    if is_exact || !base.is_alphabetic() { nearest } else { if_known(&String::from_iter(letter), &nearest) }
}

fn without_accent(letter: char) -> Option<(char, char)> {
    ACCENTS.iter().filter(|_| !letter.is_ascii()).find_map(|&(mark, _, pairs)| {
        let mut pairs = pairs.chars().step_by(2).zip(pairs.chars().skip(1).step_by(2));
        pairs.find(|pair| pair.0 == letter).map(|(_, inner)| (inner, mark))
    })
}

fn character(c: char) -> String {
    let fixed = match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => return format!(r"\{c}"),
        // At the start of a row, these would be read as options of the line break before it.
        '[' | '*' => return format!("{{{c}}}"),
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '`' => r"\textasciigrave{}",
        '"' => r"\texttt{\char34}",
        '∞' => r"$\infty$",
        '×' => r"$\times$",
        '−' => "$-$",
        '–' => "--",
        '\u{2009}' | '\u{200a}' | '\u{202f}' => r"\,",
        // These have no width, and only steer the setting of other characters.
        '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{fe0f}' | '\u{feff}' => "",
        '˛' => return in_t1("k{}"),
        'α'..='ω' => return format!(r"$\{}$", GREEK.split(' ').nth(c as usize - 'α' as usize).unwrap_or_default()),
        _ if c.is_whitespace() => " ",
        // Every LaTeX knows these by itself.
        ' '..='~' | 'ß' | 'Æ' | 'æ' | 'Ø' | 'ø' | 'Œ' | 'œ' | 'Ł' | 'ł' | 'ı' => return c.into(),
        _ => {
            let unknown = || if_known(&c.to_string(), &format!("{{[}}U+{:04X}]", u32::from(c)));
            return ONLY_IN_T1.iter().find(|known| known.0 == c).map_or_else(unknown, |known| in_t1(known.1));
        }
    };
    fixed.into()
}

fn in_t1(command: &str) -> String {
    format!(r"{{\fontencoding{{T1}}\selectfont\{command}}}")
}

fn if_known(letter: &str, otherwise: &str) -> String {
    format!("{IF_KNOWN}{{{letter}}}{{{otherwise}}}")
}
