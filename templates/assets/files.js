// Upload, new folder, rename and delete on a folder's page. Its wording is in
// listing.html.

const element = id => document.getElementById(id);
const urlOf = name => new URL("./" + encodeURIComponent(name), location.href).href;

// send resolves to null, or to the refusal.
function send(method, url, headers = {}, body = null) {
  return new Promise(resolve => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = "json";
    for (const [name, value] of Object.entries({Accept: "application/json", ...headers})) {
      request.setRequestHeader(name, value);
    }
    request.upload.onprogress = event => Object.assign(element("bar"), {max: event.total || 1, value: event.loaded});
    request.onerror = () => resolve({detail: element("failure").dataset.offline});
    request.onload = () => {
      const done = request.status < 300 && request.status !== 207;
      resolve(done ? null : {status: request.status, detail: request.response?.detail ?? `${request.status} ${request.statusText}`});
    };
    request.send(body);
  });
}

function nameIn(container, name) {
  container.querySelectorAll("span[data-name]").forEach(span => span.textContent = name);
}

// ask resolves to what was typed, to true if there is no field, or to false.
function ask(id, name = "") {
  const dialog = element(id), field = dialog.querySelector("input");
  nameIn(dialog, name);
  if (field) field.value = name;
  dialog.returnValue = "";
  dialog.showModal();
  field?.select();
  return new Promise(resolve => dialog.addEventListener("close", () => {
    resolve(dialog.returnValue === "yes" && (field ? field.value.trim() : true));
  }, {once: true}));
}

// The page is loaded again after each change, and then shows any refusals.
function finish(failures) {
  sessionStorage.setItem("failures", failures.join(" "));
  location.reload();
}

async function change(name, ...request) {
  const refusal = await send(...request);
  finish(refusal ? [`${name}: ${refusal.detail}`] : []);
}

async function upload(files) {
  const listed = new Set([...document.querySelectorAll("td[data-name]")].map(cell => cell.dataset.name));
  const failures = [];
  for (const file of files) {
    nameIn(element("progress"), file.name);
    element("bar").value = 0;
    element("progress").hidden = false;
    let refusal = listed.has(file.name) ? {status: 412} : await send("PUT", urlOf(file.name), {"If-None-Match": "*"}, file);
    if (refusal?.status === 412) {
      refusal = await ask("replace", file.name) ? await send("PUT", urlOf(file.name), {}, file) : null;
    }
    if (refusal) failures.push(`${file.name}: ${refusal.detail}`);
  }
  finish(failures);
}

const actions = {
  choose: () => element("files").click(),
  async folder() {
    const name = await ask("folder");
    if (name) change(name, "MKCOL", urlOf(name) + "/");
  },
  async rename(entry) {
    const name = await ask("rename", entry.name);
    if (name && name !== entry.name) change(entry.name, "MOVE", entry.href, {Destination: urlOf(name), Overwrite: "F"});
  },
  async delete(entry) {
    if (await ask("delete", entry.name)) change(entry.name, "DELETE", entry.href);
  },
};

for (const button of document.querySelectorAll(".scripted")) {
  button.hidden = false;
  button.onclick = () => actions[button.dataset.action](button.parentElement.dataset);
}
element("files")?.addEventListener("change", event => upload([...event.target.files]));

const failures = sessionStorage.getItem("failures");
sessionStorage.removeItem("failures");
if (failures) Object.assign(element("failure"), {textContent: failures, hidden: false});
