use serde_json::json;

use super::{MARKUP, Site, text};

fn with_templates(files: &[(&str, &str)]) -> tillway::Result<Site> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    Site::try_new("stripe", json!({"templates": folder.path()}))
}

#[test]
fn the_manuals_template_replaces_the_built_in_one_and_escapes_as_it_does() {
    let manual = include_str!("../../../../docs/routes.md");
    let example = manual.split("```jinja\n").nth(1).unwrap().split("```").next().unwrap();
    let site = with_templates(&[("status.html", example), ("style.css", "\u{feff}b { color: teal }")]).unwrap();
    let page = text(&site.status_page(&site.start("A")));
    for part in ["Ausstehend", "2,000.00 MYR", MARKUP, "<style>b { color: teal }</style>"] {
        assert!(page.contains(part), "{part}\n{page}");
    }
    assert!(text(&site.get("/status")).contains("color: teal"));
}

#[test]
fn a_template_that_cannot_be_read_is_an_error_at_once() {
    let error = with_templates(&[("pay.html", "\n{% if %}")]).err().unwrap();
    assert!(error.message.contains("pay.html:2"), "{error}");
    let error = Site::try_new("stripe", json!({"templates": "no-such-folder"})).err().unwrap();
    assert!(error.message.contains("no-such-folder"), "{error}");
}

#[test]
fn a_template_that_fails_gives_way_to_the_built_in_one() {
    for template in ["{{ payment.amount | no_such_filter }}", "{% include \"../ledger.db\" %}"] {
        let site = with_templates(&[("status.html", template)]).unwrap();
        assert!(text(&site.status_page(&site.start("A"))).contains("data-state=\"pending\""));
    }
}
