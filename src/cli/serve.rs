//! `boxwise serve`: the built site, on loopback, and nothing else.

use std::fs::File;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use tiny_http::{Header, Method, Request, Response, Server};

use super::failure::Failure;
use super::print;

const DEFAULT_PORT: u16 = 8000;
const NO_SITE: &str = "the playground is not built. Run `./build.sh serve` in a checkout of Boxwise, \
                       or name the `dist` folder that `./build.sh` leaves there with `--site`";

pub fn serve(site: Option<PathBuf>, port: Option<u16>) -> Result<(), Failure> {
    let site = find_site(site).ok_or_else(|| Failure::plain(NO_SITE))?;
    let listen = |port| Server::http((Ipv4Addr::LOCALHOST, port));
    let server = match port {
        Some(port) => listen(port),
        None => listen(DEFAULT_PORT).or_else(|_| listen(0)),
    };
    let server = server.map_err(|error| Failure::plain(format!("cannot listen: {error}; try another `--port`")))?;
    print(&format!("The playground is at http://{}/  (Ctrl-C stops it)\n", server.server_addr()))?;
    for request in server.incoming_requests() {
        // A browser may hang up halfway, which is no reason to stop serving.
        let _ = answer(request, &site);
    }
    Ok(())
}

/// The folder that was named; otherwise `dist` in the checkout that built this program, or in the current folder.
fn find_site(named: Option<PathBuf>) -> Option<PathBuf> {
    let built_beside = std::env::current_exe().ok().and_then(|program| Some(program.ancestors().nth(3)?.join("dist")));
    let candidates = if named.is_some() { [named, None] } else { [built_beside, Some("dist".into())] };
    let is_site = |folder: &PathBuf| ["index.html", "boxwise.js"].iter().all(|file| folder.join(file).is_file());
    candidates.into_iter().flatten().find(is_site)?.canonicalize().ok()
}

fn answer(request: Request, site: &Path) -> std::io::Result<()> {
    if !matches!(request.method(), Method::Get | Method::Head) {
        return request.respond(Response::empty(405).with_header(header("Allow", "GET, HEAD")));
    }
    let Some((file, path)) = locate(site, request.url()).and_then(|path| Some((File::open(&path).ok()?, path))) else {
        return request.respond(Response::from_string("Not found\n").with_status_code(404));
    };
    let response = Response::from_file(file)
        .with_header(header("Content-Type", media_type(&path)))
        .with_header(header("X-Content-Type-Options", "nosniff"))
        .with_header(header("Cache-Control", "no-cache"));
    request.respond(response)
}

/// The file that a URL names, if it really lies in the site: `..` and links are resolved first.
fn locate(site: &Path, url: &str) -> Option<PathBuf> {
    let mut path = site.join(url.split('?').next()?.trim_start_matches('/'));
    if path.is_dir() {
        path.push("index.html");
    }
    path.canonicalize().ok().filter(|path| path.starts_with(site) && path.is_file())
}

fn header(name: &str, value: &str) -> Header {
    Header::from_bytes(name, value).expect("headers are ASCII")
}

fn media_type(path: &Path) -> &'static str {
    match path.extension().and_then(|extension| extension.to_str()).unwrap_or_default() {
        "html" => "text/html; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "json" | "map" => "application/json",
        "webmanifest" => "application/manifest+json",
        "wasm" => "application/wasm",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "woff2" => "font/woff2",
        "bw" | "csv" | "md" | "ts" | "txt" => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    }
}
