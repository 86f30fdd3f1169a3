//! However an editor saved a file, the result is that of the clean file.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::*;

/// An extension, a command, a problem with a comment and a minus, and part of the right result.
const SAMPLES: [(&str, &str, &str, &str); 7] = [
    (
        "smt2",
        "smt",
        "; café\n(declare-const n Int)\n(assert (= n (- 3)))\n(check-sat)\n(get-value (n))\n",
        "((n (- 3)))",
    ),
    ("lore", "check --model", "// café\nconst n: Int\ngoal n = -3 and n - 1 < 0\n", "n = -3"),
    (
        "smt2",
        "check --model --engine local",
        "; café\n(declare-const n Int)\n(assert (= n (- 3)))\n(check-sat)\n",
        "n = -3",
    ),
    (
        "smttc",
        "check --model",
        "; café\n(set-info :exact-scope \"(A 2)\")\n(declare-sort A 0)\n(declare-const a A)\n\
         (declare-const n Int)\n(assert (= n (- 3)))\n(check-sat)\n",
        "|A| = 2",
    ),
    (
        "sl",
        "synth",
        "; café\n(set-logic LIA)\n(synth-fun f ((a Int)) Int)\n(declare-var a Int)\n\
         (constraint (= (f a) (- a 3)))\n(check-synth)\n",
        "(- a 3)",
    ),
    (
        "pyv",
        "verify",
        "# café\nmutable constant n: int\ninit n = 5 - 3\nsafety n - 1 > 0\n",
        "safe: 1 of 1",
    ),
    ("stab", "check", "// café\nP_1 /\\ ~P_n+1 /\\\n/\\i=2..n+1 (P_i-1 -> P_i)\n", "unsat"),
];

fn run_on(arguments: &str, extension: &str, bytes: impl AsRef<[u8]>) -> Run {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(format!("my problem.{extension}"));
    std::fs::write(&path, bytes).unwrap();
    finish(command(arguments).arg(path), "")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn ways_to_save(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let minus = text.replace("- ", "− ").replace("-3", "−3").replace("-1", "−1");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("Latin-1", text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no final newline", text.trim_end().into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").into()),
        ("Unicode minus", minus.into()),
    ]
}

#[test]
fn every_way_to_save_gives_the_same_result() {
    for (extension, arguments, text, expected) in SAMPLES {
        let clean = run_on(arguments, extension, text);
        clean.exits(0).says(expected);
        for (way, bytes) in ways_to_save(text) {
            let run = run_on(arguments, extension, bytes);
            assert_eq!((run.status, &run.out), (0, &clean.out), ".{extension}, {way}: {}", run.err);
        }
        assert_eq!(run_on(arguments, &extension.to_uppercase(), text).out, clean.out);
    }
}

#[test]
fn an_error_keeps_its_line_and_column() {
    for (way, bytes) in ways_to_save("// café\nconst n: Int\ngoal n - 1 > m\n") {
        let run = run_on("check", "lore", bytes);
        assert!(run.exits(2).err.contains(":3:14: unknown name `m`"), "{way}: {}", run.err);
    }
}

#[test]
fn an_encoding_that_cannot_be_read_is_named() {
    for (extension, arguments, text, _) in SAMPLES {
        let marked = format!("\u{feff}{text}");
        let utf32: Vec<u8> = marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect();
        run_on(arguments, extension, utf32).exits(2).says("UTF-32").says("save it as UTF-8");
        let mut cut = utf16(&marked, u16::to_le_bytes);
        cut.pop();
        run_on(arguments, extension, cut).exits(2).says("UTF-16").says("save it as UTF-8");
    }
}

#[test]
fn a_session_on_a_pipe_replies_before_more_input_comes() {
    solver_path("Z3");
    for (way, bytes) in ways_to_save("; café\n(assert (< 1 0))\n(check-sat)") {
        let mut session = std::process::Command::new(LORE);
        let mut child =
            session.arg("smt").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&bytes).unwrap();
        let reply = BufReader::new(child.stdout.take().unwrap()).lines().next();
        assert_eq!(reply.unwrap().unwrap(), "unsat", "{way}");
        assert!(child.wait().unwrap().success());
    }
}
