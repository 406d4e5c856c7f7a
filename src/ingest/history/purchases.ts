import type { Game, RevenueSetting } from '../../entities/game.js';
import { expiredMessage } from '../../store/expiry/require-raw-rows.js';
import { revenueFlags } from '../flags.js';
import { looseName, quoted } from '../records.js';

/** Counts the purchases in vendors' exports by how they are written, to find the game's revenue setting. */
export class Purchases {
  private readonly kinds = new Map<string, { setting: RevenueSetting; count: number }>();

  observe(setting: RevenueSetting): void {
    const key = `${setting.event}\0${setting.amountProperty}\0${setting.unit ?? ''}`;
    const kind = this.kinds.get(key) ?? { setting, count: 0 };
    kind.count++;
    this.kinds.set(key, kind);
  }

  /**
   * Returns the setting to give a game that has none, which is that of the commonest purchases. It warns of the purchases
   * that revenue will leave out, or take in the wrong unit.
   */
  newSetting(game: Game, warn: (warning: string) => void): RevenueSetting | undefined {
    const kinds = [...this.kinds.values()].sort((a, b) => b.count - a.count);
    const commonest = kinds[0]?.setting;
    if (commonest && !game.revenue && game.firstKeptDay !== null) {
      warn(`${expiredMessage(game)}, so it can't be given a revenue setting for these purchases.`);
      return undefined;
    }

    const used = game.revenue ?? commonest;
    // A setting that names a property of its own choosing, such as an amount in dollars, may well cover every purchase.
    const usesObservedProperty = kinds.some(({ setting }) => setting.amountProperty === used?.amountProperty);
    for (const { setting, count } of kinds) {
      const { event, amountProperty, unit = 'MAJOR' } = setting;
      if (event !== used?.event) {
        warn(
          `Revenue is counted from ${quoted(used?.event)} alone, which leaves out the purchases named ${quoted(event)}: ${count}.`,
        );
      } else if (amountProperty !== used.amountProperty && usesObservedProperty) {
        warn(
          `Revenue is read from ${quoted(used.amountProperty)}, which leaves out the purchases that have only ${quoted(amountProperty)}: ${count}.`,
        );
      } else if (
        looseName(amountProperty) === looseName(used.amountProperty) &&
        unit !== (used.unit ?? 'MAJOR')
      ) {
        warn(
          `These purchases write ${quoted(amountProperty)} in the unit ${unit}, but the game's revenue setting has ${used.unit ?? 'MAJOR'}. To change it: comeback game update ${game.slug} ${revenueFlags(setting)}`,
        );
      }
    }
    return game.revenue ? undefined : commonest;
  }
}
