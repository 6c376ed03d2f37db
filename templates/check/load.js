// The pack and the other scripts come zipped, as the page is passed from phone to phone.

async function load() {
  const encoded = document.getElementById("data").textContent;
  const bytes = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  const unzipped = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const pack = await new Response(unzipped).json();
  document.head.append(Object.assign(document.createElement("script"), { textContent: pack.script }));
  startPage(pack);
}

load();
