//! Z3, as a process that answers one question after another.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use fiatgen_ir::Int;

use crate::formula::Formula;
use crate::path::{Facts, Oracle};
use crate::smt::{self, Products};
use crate::{Outcome, ProveError, Stop, give_up, lemmas};

/// Limits in Z3's own count of work, so that a verdict does not depend on the machine.
const SIDE_QUESTION_WORK: u32 = 50_000;
pub const MAIN_QUESTION_WORK: u32 = 1_000_000;
const MAX_QUESTIONS: usize = 5_000;
/// Z3 does not count all its work, so the clock guards each rule too.
const MAX_SECONDS: u64 = 60;
const END_OF_REPLY: &str = "end-of-reply";

/// Whether some formulas can all be true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Impossible,
    /// With the values of the first atoms.
    Possible(Vec<Int>),
    Undecided,
}

pub struct Solver {
    process: Option<Process>,
    /// A path is found again by running it again, which must get the same replies.
    replies: HashMap<String, Reply>,
    deadline: Instant,
}

impl Solver {
    pub fn start() -> Result<Solver, ProveError> {
        let deadline: Instant = Instant::now() + Duration::from_secs(MAX_SECONDS);
        Ok(Solver { process: Some(Process::start()?), replies: HashMap::new(), deadline })
    }

    /// Asks whether the script can be satisfied, and then for the values of `wanted` atoms.
    pub fn check(&mut self, script: &str, work: u32, wanted: usize) -> Outcome<Reply> {
        let question: String = format!(
            "(push)\n{script}(set-option :rlimit {work})\n(check-sat)\n(set-option :rlimit 0)\n"
        );
        if let Some(reply) = self.replies.get(&question) {
            return Ok(reply.clone());
        }
        if self.replies.len() == MAX_QUESTIONS {
            return give_up("the rule has too many cases; split it into steps");
        }
        let mut process: Process =
            self.process.take().map_or_else(Process::start, Ok).map_err(Stop::Solver)?;
        // Anything but the bare word, such as an error before it, must not count as an answer.
        let reply: Reply = match process.ask(question.clone(), self.deadline)?.trim() {
            "unsat" => Reply::Impossible,
            "sat" => Reply::Possible(process.values(wanted, self.deadline)?),
            other if other.ends_with("unknown") || other.contains("resource limit") => {
                Reply::Undecided
            }
            other => return Err(broken(format!("it answered {other:?}"))),
        };
        // Z3 does not always recover from reaching its limit.
        if reply != Reply::Undecided {
            let _ = process.input.send("(pop)\n".to_owned());
            self.process = Some(process);
        }
        self.replies.insert(question, reply.clone());
        Ok(reply)
    }
}

impl Oracle for Solver {
    fn follows(&mut self, facts: &Facts, claim: &Formula) -> Outcome<bool> {
        let mut formulas: Vec<Formula> = facts.formulas.clone();
        formulas.push(!claim.clone());
        formulas.extend(lemmas::powers(&formulas));
        let script: String = smt::script(&facts.atoms, &formulas, Products::Opaque);
        Ok(self.check(&script, SIDE_QUESTION_WORK, 0)? == Reply::Impossible)
    }
}

/// Threads serve both pipes, so that a solver that hangs cannot block us past the deadline.
struct Process {
    child: Child,
    input: Sender<String>,
    lines: Receiver<String>,
}

impl Process {
    fn start() -> Result<Process, ProveError> {
        let mut command: Command = Command::new("z3");
        command.args(["-in", "-smt2", "-memory:2048"]);
        // Should we be killed, this ends a solver that is deep in a question.
        command.arg(format!("-T:{}", 2 * MAX_SECONDS));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child: Child = command.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => ProveError::MissingSolver,
            _ => ProveError::BrokenSolver(error),
        })?;
        let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).expect("both piped");
        let (input, commands) = mpsc::channel::<String>();
        let (output, lines) = mpsc::channel::<String>();
        thread::spawn(move || {
            commands.iter().try_for_each(|text| stdin.write_all(text.as_bytes()))
        });
        thread::spawn(move || {
            BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|l| output.send(l))
        });
        Ok(Process { child, input, lines })
    }

    fn ask(&mut self, commands: String, deadline: Instant) -> Outcome<String> {
        // If the solver has gone, reading says so.
        let _ = self.input.send(format!("{commands}(echo \"{END_OF_REPLY}\")\n"));
        let mut reply: String = String::new();
        loop {
            let left: Option<Duration> = deadline.checked_duration_since(Instant::now());
            match left.map_or(Err(RecvTimeoutError::Timeout), |left| self.lines.recv_timeout(left))
            {
                Ok(line) if line.trim_matches('"') == END_OF_REPLY => return Ok(reply),
                Ok(line) => reply.extend([&line, "\n"]),
                Err(RecvTimeoutError::Timeout) => {
                    return give_up(format!("no answer in {MAX_SECONDS} seconds; split the rule"));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(broken("it stopped without an answer".to_owned()));
                }
            }
        }
    }

    fn values(&mut self, count: usize, deadline: Instant) -> Outcome<Vec<Int>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let request = |id: usize| format!("(eval {} :completion true)\n", smt::atom_name(id));
        let reply: String = self.ask((0..count).map(request).collect(), deadline)?;
        // These are only hints for the search, so one that cannot be read may as well be 0.
        let number = |line: &str| line.replace(['(', ')', ' '], "").parse().unwrap_or_default();
        Ok(reply.lines().map(number).collect())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn broken(what: String) -> Stop {
    Stop::Solver(ProveError::BrokenSolver(io::Error::other(what)))
}
