import type { Game, RevenueSetting } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import { expiredMessage } from '../../store/expiry/require-raw-rows.js';
import { eventsOf, expiredEventsAmong, MAX_REVENUE_EVENTS } from '../../store/revenue-settings.js';
import { revenueFlags } from '../flags.js';
import { looseName, quoted } from '../records.js';

/** Counts the purchases in vendors' exports by how they are written, to find the game's revenue settings. */
export class Purchases {
  private readonly forms = new Map<string, { setting: RevenueSetting; count: number }>();

  observe(setting: RevenueSetting): void {
    const key = `${setting.event}\0${setting.amountProperty}\0${setting.unit ?? ''}`;
    const form = this.forms.get(key) ?? { setting, count: 0 };
    form.count++;
    this.forms.set(key, form);
  }

  /**
   * Returns the settings to give a game that has none: for each event, that of its commonest form. It warns of the
   * purchases that revenue will leave out, or take in the wrong unit.
   */
  async newSettings(db: Db, game: Game, warn: (warning: string) => void): Promise<RevenueSetting[]> {
    const forms = [...this.forms.values()].sort((a, b) => b.count - a.count);
    const observed = forms.map(({ setting }) => setting);
    const commonest = observed.filter(
      ({ event }, index) => observed.findIndex((other) => other.event === event) === index,
    );
    const isNew = game.revenueSettings.length === 0;
    if (isNew && (await expiredEventsAmong(db, game, eventsOf(commonest))).length > 0) {
      warn(`${expiredMessage(game)}, so it can't be given a revenue setting for these purchases.`);
      return [];
    }

    const settings = isNew ? commonest.slice(0, MAX_REVENUE_EVENTS) : game.revenueSettings;
    if (isNew && settings.length > 1)
      warn(
        `Revenue is the sum of ${eventsOf(settings).map(quoted).join(' and ')}. If one repeats another's purchases, take it out with comeback game update ${game.slug} --remove-revenue <event>`,
      );
    for (const { setting, count } of forms) {
      const { event, amountProperty, unit = 'MAJOR' } = setting;
      const used = settings.find((each) => each.event === event);
      const command = `comeback game update ${game.slug} ${revenueFlags(setting)}`;
      // A setting that names a property of its own choosing, such as an amount in dollars, may well cover every purchase.
      const usesObservedProperty = observed.some((each) => each.amountProperty === used?.amountProperty);
      if (!used) {
        warn(`Revenue leaves out the purchases named ${quoted(event)}: ${count}. To count them: ${command}`);
      } else if (amountProperty !== used.amountProperty && usesObservedProperty) {
        warn(
          `Revenue is read from ${quoted(used.amountProperty)}, which leaves out the purchases that have only ${quoted(amountProperty)}: ${count}.`,
        );
      } else if (
        looseName(amountProperty) === looseName(used.amountProperty) &&
        unit !== (used.unit ?? 'MAJOR')
      ) {
        warn(
          `These purchases write ${quoted(amountProperty)} in the unit ${unit}, but the game's revenue setting has ${used.unit ?? 'MAJOR'}. To change it: ${command}`,
        );
      }
    }
    return isNew ? settings : [];
  }
}
