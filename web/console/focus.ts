/**
 * Keeps the keyboard's place. When the element that has the focus leaves the page, as a deleted row's button or a link
 * to another view does, the nearest table, card, dialog or view that was around it takes the focus.
 */
export function keepFocusOnPage(): void {
  let path: HTMLElement[] = [];
  addEventListener('focusin', (event) => {
    path = event.composedPath().filter((each) => each instanceof HTMLElement);
  });
  new MutationObserver(() => {
    if (path[0]?.isConnected !== false || document.activeElement !== document.body) return;
    const heir =
      path.find((each) => each.isConnected && each.matches('.scroller, section, dialog, main')) ??
      document.querySelector('main');
    if (heir && !heir.hasAttribute('tabindex')) heir.tabIndex = -1;
    heir?.focus({ preventScroll: true });
  }).observe(document.body, { childList: true, subtree: true });
}
