import { Arg, Args, Ctx, FieldResolver, ID, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import { Alert } from '../../entities/alert.js';
import type { Game } from '../../entities/game.js';
import type { Webhook } from '../../entities/webhook.js';
import {
  listAlerts,
  pauseAlert,
  saveAlert,
  stateOf,
  type AlertState,
  type AlertWithWebhooks,
} from '../../store/alerts/alerts.js';
import { pageAlertHistory, type HistoryEntry } from '../../store/alerts/history.js';
import { listWebhooks } from '../../store/alerts/webhooks.js';
import { deleteRow } from '../../store/saved-rows.js';
import type { Page } from '../../store/paging.js';
import { listCost } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import {
  AlertHistoryArgs,
  AlertNotificationConnection,
  AlertStateEnum,
  AlertType,
  SaveAlertInput,
} from './types.js';
import { WebhookType } from './webhook-types.js';

const ALERT_ID = { description: "The alert's id." };

@Resolver(() => GameType)
export class GameAlertsResolver {
  @FieldResolver(() => [AlertType], {
    complexity: listCost(20),
    description: "The game's alerts, in order of name.",
  })
  alerts(@Root() game: Game, @Ctx() { db }: Context): Promise<AlertWithWebhooks[]> {
    return listAlerts(db, game);
  }

  @FieldResolver(() => AlertNotificationConnection, {
    description: "The times that the game's alerts fired, recovered or could not be evaluated, newest first.",
  })
  alertHistory(
    @Root() game: Game,
    @Args(() => AlertHistoryArgs) args: AlertHistoryArgs,
    @Ctx() { db }: Context,
  ): Promise<Page<HistoryEntry>> {
    return pageAlertHistory(db, game, args);
  }

  @FieldResolver(() => [WebhookType], {
    complexity: listCost(20),
    description: "The webhooks to which the game's alerts can be sent, in order of name.",
  })
  webhooks(@Root() game: Game, @Ctx() { db }: Context): Promise<Webhook[]> {
    return listWebhooks(db, game.id);
  }
}

@Resolver(() => AlertType)
export class AlertResolver {
  @FieldResolver(() => AlertStateEnum, { description: 'Whether the alert is firing, and if not, why not.' })
  state(@Root() alert: Alert): AlertState {
    return stateOf(alert);
  }

  @Needs('ANALYST')
  @Mutation(() => AlertType, {
    description:
      'Creates an alert, or redefines the one with the given id. A new or changed rule is evaluated within a minute or two. Needs `ANALYST`.',
  })
  async saveAlert(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, {
      nullable: true,
      description: 'The alert to redefine. Leave it out to create one.',
    })
    id: string | null | undefined,
    @Arg('input', () => SaveAlertInput, { description: "The alert's name, rule and webhooks." })
    input: SaveAlertInput,
    @Ctx() { db, principal }: Context,
  ): Promise<AlertWithWebhooks> {
    return saveAlert(db, await authorisedGame(db, principal, slug), id ?? null, input);
  }

  @Needs('ANALYST')
  @Mutation(() => AlertType, {
    description: 'Stops checking an alert, or resumes it from the state that it had. Needs `ANALYST`.',
  })
  async pauseAlert(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, ALERT_ID) id: string,
    @Arg('isPaused', () => Boolean, { defaultValue: true, description: 'False resumes the alert.' })
    isPaused: boolean,
    @Ctx() { db, principal }: Context,
  ): Promise<AlertWithWebhooks> {
    return pauseAlert(db, await authorisedGame(db, principal, slug), id, isPaused);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes an alert and its history, and returns its id.' })
  async deleteAlert(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, ALERT_ID) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteRow(db, Alert, await authorisedGame(db, principal, slug), id);
  }
}
