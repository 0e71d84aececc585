//! The worker's side of the JavaScript module: it answers each message on its port with one reply, in order.
//! `www/solver/protocol.ts` has the same messages as types.

mod clock;
mod last;
mod message;
mod refusal;
mod searches;
mod source;

use js_sys::Array;
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, MessagePort};

use crate::export::{self, Figure, Scope};
use crate::tasks::sketch;
use crate::{Solution, syntax};
use message::{Answer, Notation, Numbers, Picture, Reply, Request, to_js};
use refusal::Refusal;
use searches::Searches;

#[cfg(feature = "allocator")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

/// Answers the requests that arrive on `port`, which may also be a worker's global scope.
#[wasm_bindgen]
pub fn serve(port: MessagePort) {
    let mut searches = Searches::default();
    let replies = port.clone();
    let listener = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        let transfers = Array::new();
        let request = serde_wasm_bindgen::from_value(event.data()).map_err(Refusal::from);
        let reply = match request.and_then(|request| answer(request, &mut searches, &transfers)) {
            Ok(answer) => Reply::Answered { answer, memory: core::arch::wasm32::memory_size::<0>() as f64 * 65536.0 },
            Err(refusal) => Reply::Refused { refusal },
        };
        replies.post_message_with_transferable(&to_js(&reply), &transfers).expect("a reply can be cloned");
    });
    port.set_onmessage(Some(listener.into_js_value().unchecked_ref()));
}

/// Sends the message of any later panic to the console, and to `port` so that the caller learns the cause.
#[wasm_bindgen(js_name = reportPanics)]
pub fn report_panics(port: MessagePort) {
    thread_local!(static PORT: std::cell::OnceCell<MessagePort> = const { std::cell::OnceCell::new() });
    PORT.with(|cell| _ = cell.set(port));
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        let reply = to_js(&Reply::Crashed { crash: panic.to_string() });
        PORT.with(|cell| cell.get().map(|port| port.post_message(&reply)));
    }));
}

fn answer(request: Request, searches: &mut Searches, transfers: &Array) -> Result<Answer, Refusal> {
    Ok(match request {
        Request::Open { id, source, options } => {
            searches.open(id, source.solver(*options)?);
            Answer::Nothing
        }
        Request::Step { id, milliseconds, report } => {
            Answer::Stepped(searches.step(id, milliseconds, report, transfers).ok_or("the search is not open")?)
        }
        Request::Exchange { id, repayment, members } => {
            searches.exchange(id, repayment, members, transfers).map_or(Answer::Nothing, Answer::Numbers)
        }
        Request::Help { id, loan, milliseconds } => Answer::Helped(searches.help(id, loan, milliseconds, transfers)),
        Request::Finish { id, out_of_time } => Answer::Part(searches.finish(id, out_of_time, transfers)),
        Request::Close { id } => {
            searches.close(id);
            Answer::Nothing
        }
        Request::Sample { source, options, points } => {
            let values = sketch::sample(&source.model(*options)?, &points.0.to_vec())?;
            Answer::Numbers(Numbers::new(&values, transfers))
        }
        Request::Timestamps { source, options } => Answer::Texts(source.timestamps(*options)?),
        Request::Describe { source, options } => {
            Answer::Text(serde_json::to_string(&source.outline(*options)?).expect("an outline has only string keys"))
        }
        Request::Verify { source, result, seconds } => {
            let verdict = source.verdict(&solution(&result)?, seconds)?;
            Answer::Text(serde_json::to_string(&verdict).expect("a verdict has only string keys"))
        }
        Request::Convert { source, to: Notation::Json } => Answer::Text(source.problem()?.to_json()),
        Request::Convert { source, to: Notation::Bw } => {
            Answer::Text(syntax::to_bw(&*source.problem()?).map_err(|error| error.message().to_owned())?)
        }
        Request::Convert { source, to: Notation::Mathml } => Answer::Text(syntax::mathml(&*source.problem()?)),
        Request::Render { result, format, figure, outline, whole } => {
            let scope = outline.as_deref().map(scope).transpose()?.unwrap_or_default();
            let figure = Figure { scope, whole: whole.as_deref().map(solution).transpose()?, ..*figure };
            Answer::Text(render(&solution(&result)?, format, &figure)?)
        }
    })
}

fn solution(json: &str) -> Result<Solution, String> {
    serde_json::from_str(json).map_err(|cause| format!("this is not a result: {cause}"))
}

fn scope(json: &str) -> Result<Scope, String> {
    serde_json::from_str(json).map_err(|cause| format!("this is not an outline: {cause}"))
}

fn render(solution: &Solution, format: Picture, figure: &Figure) -> Result<String, String> {
    match format {
        Picture::Svg => export::picture(solution, figure),
        Picture::Csv => export::csv(solution),
    }
}
