//! Talks to the worker's side of the module over a real message channel.

use std::f64::consts::PI;

use js_sys::{Float64Array, JSON, Promise, Reflect};
use serde_json::{Value, json};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::{MessageChannel, MessageEvent, MessagePort};

const RING: &str = "var x, y in [-3, 3]\nprecision 0.05\n1 <= x^2 + y^2 <= 2";

struct Client(MessagePort);

impl Client {
    fn new() -> Self {
        let channel = MessageChannel::new().unwrap();
        boxwise::wasm::serve(channel.port1());
        Self(channel.port2())
    }

    async fn ask(&self, request: Value) -> JsValue {
        let reply = Promise::new(&mut |resolve, _| self.0.set_onmessage(Some(&resolve)));
        self.0.post_message(&JSON::parse(&request.to_string()).unwrap()).unwrap();
        JsFuture::from(reply).await.unwrap().unchecked_into::<MessageEvent>().data()
    }

    async fn open(&self, text: &str) -> JsValue {
        let source = json!({"content": text, "files": []});
        self.ask(json!({"open": {"id": 1, "source": source, "options": {"stream": true}}})).await
    }

    async fn step(&self, milliseconds: f64) -> JsValue {
        field(&self.ask(json!({"step": {"id": 1, "milliseconds": milliseconds, "report": false}})).await, "answer")
    }

    async fn finish(&self) -> Value {
        let reply = self.ask(json!({"finish": {"id": 1, "outOfTime": true}})).await;
        serde_json::from_str(&field(&reply, "answer.result").as_string().unwrap()).unwrap()
    }
}

fn field(value: &JsValue, path: &str) -> JsValue {
    path.split('.').fold(value.clone(), |value, name| Reflect::get(&value, &name.into()).unwrap())
}

fn assert_brackets_the_area(result: &Value) {
    let [inner, outer] = ["inner", "outer"].map(|name| result["volume"][name].as_f64().unwrap());
    assert!(inner <= PI && PI <= outer, "{result}");
}

#[wasm_bindgen_test]
async fn a_paving_streams_typed_arrays_that_tile_the_domain() {
    let client = Client::new();
    client.open(RING).await;
    let mut area = 0.0;
    loop {
        let stepped = client.step(1.0).await;
        for batch in js_sys::Array::from(&field(&stepped, "batches")) {
            let bounds = field(&batch, "boxes").dyn_into::<Float64Array>().unwrap().to_vec();
            area += bounds.chunks(4).map(|b| (b[1] - b[0]) * (b[3] - b[2])).sum::<f64>();
        }
        if field(&stepped, "done").is_truthy() {
            break;
        }
    }
    assert!((area - 36.0).abs() < 1e-9, "the batches cover {area}");
    let result = client.finish().await;
    assert_eq!(result["status"], "complete");
    assert_brackets_the_area(&result);
}

#[wasm_bindgen_test]
async fn a_search_cut_short_still_holds() {
    let client = Client::new();
    client.open(&RING.replace("0.05", "1e-12")).await;
    assert!(field(&client.step(5.0).await, "done").is_falsy());
    let result = client.finish().await;
    assert_eq!(result["status"], "limit");
    assert_brackets_the_area(&result);
}

#[wasm_bindgen_test]
async fn bad_input_is_refused_at_its_place_and_the_next_problem_opens() {
    let client = Client::new();
    let place = field(&client.open("var x in [0, 1]\nx <= wrong").await, "refusal.place");
    let place: Value = serde_json::from_str(&String::from(JSON::stringify(&place).unwrap())).unwrap();
    assert_eq!([&place["line"], &place["column"], &place["span"]], [&json!(2), &json!(6), &json!([21, 26])]);
    assert_eq!(place["fixes"][0]["title"], "Make `wrong` a slider");
    assert!(field(&client.ask(json!({"dance": {}})).await, "refusal.message").is_string());
    assert!(field(&client.open(RING).await, "refusal").is_undefined());
}
