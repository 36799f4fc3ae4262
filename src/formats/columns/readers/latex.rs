//! LaTeX's tabulars.

use crate::formats::columns::names::has_word;

const ENVIRONMENTS: [&str; 4] = ["tabular", "longtable", "array", "tblr"];
/// The commands that only set a style, a rule or a space, grouped by how many of their arguments are dropped with them.
const SILENT: [&str; 4] = [
    ", ; : ! ( ) / hline toprule midrule bottomrule addlinespace hdashline endhead endfirsthead endfoot endlastfoot num \
     numprint np tablenum ensuremath text textbf textit texttt textrm textsf textsc textnormal emph underline mbox hbox \
     mathrm mathbf mathit mathsf mathtt mathcal bm boldsymbol operatorname bf it rm tt sf em bfseries itshape boldmath \
     small footnotesize scriptsize tiny normalsize large centering displaystyle textstyle strut mathstrut bigstrut \
     left right big Big makecell thead shortstack footnotemark relax hfill",
    "cline cmidrule cdashline hhline Xhline rowcolor cellcolor color textcolor phantom hphantom vphantom hspace vspace \
     label caption noalign footnote tnote",
    "multirow rule Xcline",
    "specialrule",
];

/// The tabulars as plain text with tabs between cells, each row on the line where it ends. `None` if it is no LaTeX.
pub fn tabulars(text: &str) -> Option<String> {
    let is_table = |name: &str| ENVIRONMENTS.iter().any(|known| name.starts_with(known));
    let has_environment = text.split("\\begin{").skip(1).any(is_table);
    let is_row = |line: &str| line.contains('&') && line.contains("\\\\");
    if !has_environment && text.lines().take(200).filter(|line| is_row(line)).count() < 2 {
        return None;
    }
    let (mut plain, mut row, mut rest) = (String::new(), String::new(), text);
    // `spans` counts the cells that a `\multicolumn` has still to fill.
    let (mut is_inside, mut spans, mut tables) = (!has_environment, 0, 0);
    while let Some(c) = rest.chars().next() {
        let before = rest;
        rest = &rest[c.len_utf8()..];
        let mut ends_row = false;
        match c {
            '%' => rest = &rest[rest.find('\n').unwrap_or(rest.len())..],
            '&' => row += &"\t".repeat(1 + std::mem::take(&mut spans)),
            '$' | '{' | '}' | '"' => {}
            '-' if rest.starts_with('-') => {}
            '\n' | '\t' | '~' => row.push(' '),
            '\\' => {
                let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
                let command;
                (command, rest) = rest.split_at(letters.max(rest.chars().next().map_or(0, char::len_utf8)));
                match command {
                    "\\" | "tabularnewline" => {
                        argument(&mut rest, '[', ']');
                        ends_row = true;
                    }
                    "begin" => {
                        let Some(name) = argument(&mut rest, '{', '}').filter(|name| is_table(name)) else { continue };
                        // The columns' format, and for some a width before it.
                        for _ in 0..1 + usize::from(name.ends_with(['*', 'x', 'y']) && name != "array") {
                            argument(&mut rest, '[', ']');
                            rest = rest.trim_start_matches(' ');
                            argument(&mut rest, '{', '}');
                        }
                        tables += 1;
                        (is_inside, row) = (true, String::new());
                        plain.extend((tables > 1).then(|| format!("table-{tables}")));
                    }
                    "end" if argument(&mut rest, '{', '}').is_some_and(is_table) => {
                        end_row(&mut plain, &mut row, is_inside);
                        is_inside = false;
                    }
                    "multicolumn" => {
                        spans = argument(&mut rest, '{', '}')
                            .and_then(|n| n.parse::<u8>().ok())
                            .map_or(0, |n| usize::from(n.max(1)) - 1);
                        argument(&mut rest, '{', '}');
                    }
                    _ => row += &meaning(command, &mut rest),
                }
            }
            _ => row.push(c),
        }
        if ends_row || rest.is_empty() {
            row += &"\t".repeat(std::mem::take(&mut spans));
            end_row(&mut plain, &mut row, is_inside);
        }
        plain.extend(before[..before.len() - rest.len()].matches('\n'));
    }
    Some(plain)
}

fn end_row(plain: &mut String, row: &mut String, is_inside: bool) {
    let row = std::mem::take(row);
    if is_inside && !row.trim().is_empty() {
        plain.extend((!plain.is_empty() && !plain.ends_with('\n')).then_some('\n'));
        // In quotes, a mark such as that of `\# cells` opens no comment.
        let quoted = |cell: &str| if cell.trim().is_empty() { String::new() } else { format!("\"{}\"", cell.trim()) };
        plain.push_str(&row.split('\t').map(quoted).collect::<Vec<_>>().join("\t"));
    }
}

/// The text that a LaTeX command prints. An unknown command stays as it is, so that its cell cannot pass for a number.
fn meaning(command: &str, rest: &mut &str) -> String {
    if let Some(hidden) = SILENT.iter().position(|commands| has_word(commands, command)) {
        // After these, a bracket is part of the text.
        let has_options = command.len() > 2 && !has_word("left right big Big hline", command);
        for taken in (0..hidden.max(1)).filter(|_| has_options) {
            argument(rest, '[', ']');
            if taken < hidden {
                argument(rest, '(', ')');
                argument(rest, '{', '}').or_else(|| rest.strip_prefix('*').map(|after| std::mem::replace(rest, after)));
            }
        }
        return String::new();
    }
    let shown = match command {
        "frac" | "tfrac" | "dfrac" | "nicefrac" | "sfrac" => {
            let [above, below] = [(); 2].map(|()| argument(rest, '{', '}').unwrap_or("\\frac"));
            return format!("({above}/{below})").replace(['{', '}'], "").replace(['\n', '\t'], " ");
        }
        "Delta" | "delta" => {
            *rest = rest.trim_start_matches(' ');
            "d"
        }
        "times" | "cdot" | "texttimes" => "×",
        "textminus" | "textendash" | "textemdash" => "-",
        "textsuperscript" => "^",
        "textsubscript" => "_",
        "textless" => "<",
        "infty" => "inf",
        "ell" => "l",
        "|" | "Vert" | "lVert" | "rVert" | "norm" => "‖",
        "%" | "_" | "#" | "&" => command,
        " " | "quad" | "qquad" => " ",
        _ => return format!("\\{command} "),
    };
    shown.to_owned()
}

/// Takes a short group in brackets from the start of `rest`.
fn argument<'a>(rest: &mut &'a str, open: char, close: char) -> Option<&'a str> {
    let (inner, mut depth) = (rest.strip_prefix(open)?, 1);
    let (end, _) = inner.char_indices().take(500).find(|&(_, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    *rest = &inner[end + 1..];
    Some(&inner[..end])
}
