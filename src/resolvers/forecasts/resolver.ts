import { Resolver } from 'type-graphql';
import { GameType } from '../games/types.js';

@Resolver(() => GameType)
export class ForecastResolver {}
