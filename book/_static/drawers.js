// On a narrow screen the contents are drawers, which the theme leaves open over the text after a choice.
addEventListener("click", (click) => {
  if (!click.target.closest(".bd-sidebar-primary a, .bd-sidebar-secondary a")) return;
  for (const drawer of document.querySelectorAll("input.sidebar-toggle")) drawer.checked = false;
});

// The theme marks the current section in the page's contents. To prepare that it lays out every section that has
// subsections, which is much of a long page's work. So where the contents are a drawer, it waits until that is opened.
addEventListener("DOMContentLoaded", () => {
  const hasDrawer = matchMedia("(max-width: 1199.98px)"); // the theme's own limit
  if (!hasDrawer.matches) return;
  document.body.removeAttribute("data-bs-spy");
  const markSections = () => bootstrap.ScrollSpy.getOrCreateInstance(document.body);
  hasDrawer.addEventListener("change", markSections);
  document.querySelector(".secondary-toggle")?.addEventListener("click", markSections);
});
